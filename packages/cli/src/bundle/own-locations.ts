// Gives each of the job's own modules its location, and finds out which files they use.
//
// A location stays the path that the module has on the client, in every process. A job may name its input or output
// by it, and those must not move. Only a call that reads is sent to the copy that was shipped (see `job-files.ts`).
import { parse, type AnyNode, type Comment } from "acorn";
import { full } from "acorn-walk";
import { FILES, urlLiteral, type Compiled } from "./compile.js";
import { isMeta, locationText, PathValues } from "./path-values.js";
import { propertyOf, ValueFlow, type Call } from "./value-flow.js";

/**
 * What a call does with a path. `probe` asks whether it exists, and `run` starts it as a script. `live` writes it or
 * follows its changes. `pass` hands it to code that may do any of these.
 */
export type Access = "read" | "probe" | "run" | "live" | "pass";

/** Paths and specifiers may hold `UNKNOWN`. */
export interface OwnUses {
  readonly paths: { readonly access: Access; readonly path: string; readonly from: string }[];
  /** What is loaded or resolved when the job runs, which the bundler cannot see. */
  readonly loads: { readonly specifier: string; readonly from: string }[];
  /** The texts in the code, one of which an unknown part often is. */
  readonly words: Set<string>;
}

/** By a function's name, what it does with its first arguments. */
const ACCESSES: readonly (readonly [RegExp, ...Access[]])[] = [
  [/^((readFile|readJson|readJSON|readdir|opendir)(Sync)?|createReadStream|openAsBlob)$/, "read"],
  [/^(exists|l?stat|access)(Sync)?$/, "probe"],
  [/^(Worker|fork)$/, "run"],
  [/^(copyFile|cp)(Sync)?$/, "read", "live"],
  [/^rename(Sync)?$/, "live", "live"],
  [/^((write|append)File|writeJson|mkdir|mkdtemp|rm|rmdir|unlink|truncate)(Sync)?$/, "live"],
  [/^(createWriteStream|watch|watchFile|chdir|\w+FileStream|jsonLines|csv|tailFile|saveAs\w+)$/, "live"],
];
/** These make no use of the file that a path names. */
const WITHOUT_ACCESS =
  /^(log|info|warn|error|debug|\w*Error|basename|extname|relative|isAbsolute|stringify|(starts|ends)With|includes|replace|push|defineJob)$/;

/** Rewrites the modules for which `isOwn` holds. No line moves, so the source map stays right. */
export function placeOwnModules(compiled: Compiled, isOwn: (path: string) => boolean): { code: string; uses: OwnUses } {
  const comments: Comment[] = [];
  const program = parse(compiled.code, { ecmaVersion: "latest", sourceType: "module", onComment: comments });
  const starts = comments.flatMap(({ value, start }) => {
    const module = compiled.modules.get(value.slice(1));
    return module && compiled.code[start - 1] === "\n" ? [{ start, path: module.path }] : [];
  });
  const fileOf = (node: AnyNode): string => starts.findLast(({ start }) => start <= node.start)?.path ?? "";
  const statements = program.body.filter((statement) => fileOf(statement) !== "" && isOwn(fileOf(statement)));
  const rewriter = new Rewriter(new ValueFlow(program, statements), fileOf);
  for (const statement of statements) full(statement, (node) => rewriter.visit(node));
  return { code: rewriter.apply(compiled.code), uses: rewriter.uses };
}

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

class Rewriter {
  readonly uses: OwnUses = { paths: [], loads: [], words: new Set() };
  private readonly values: PathValues;
  private readonly replacements = new Map<number, Edit>();
  /** The paths to send through a method of `JobFiles`, inner ones first. */
  private readonly wrapped = new Map<AnyNode, string>();
  /** The values of properties that are written as `{ path }`, and so need their key once they are wrapped. */
  private readonly shorthands = new Set<AnyNode>();

  constructor(
    private readonly flow: ValueFlow,
    private readonly fileOf: (node: AnyNode) => string,
  ) {
    this.values = new PathValues(flow, fileOf);
  }

  /** A node is visited after its children, so its replacement takes the place of one that starts where it does. */
  visit(node: AnyNode): void {
    const url = (): string => urlLiteral(this.fileOf(node));
    if (node.type === "Literal" && typeof node.value === "string") this.uses.words.add(node.value);
    else if (isMeta(node)) this.replace(node, `${FILES}.meta(${url()})`);
    else if (isBundlersRequire(node)) this.replace(node, `${FILES}.createRequire(${url()})`);
    else if (node.type === "MemberExpression" && isMeta(node.object)) {
      const text = locationText(propertyOf(node), this.fileOf(node));
      if (text !== undefined) this.replace(node, JSON.stringify(text));
    } else if (node.type === "ImportExpression" && node.source.type !== "Literal") {
      this.replace({ start: node.start, end: node.start + "import".length }, `${FILES}.importer(${url()})`);
      this.noteLoad(node.source, [this.fileOf(node)]);
    } else if (node.type === "CallExpression" || node.type === "NewExpression") this.visitCall(node);
  }

  apply(code: string): string {
    const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });
    const keyOf = (node: AnyNode): string => (this.shorthands.has(node) ? `${code.slice(node.start, node.end)}: ` : "");
    const wrapped = [...this.wrapped];
    const edits = [
      ...wrapped.map(([node]) => insert(node.end, ")")),
      ...wrapped.reverse().map(([node, method]) => insert(node.start, `${keyOf(node)}${FILES}.${method}(`)),
      ...this.replacements.values(),
    ].sort((a, b) => a.start - b.start);
    const parts = edits.map(({ start, text }, index) => code.slice(edits[index - 1]?.end ?? 0, start) + text);
    return parts.join("") + code.slice(edits.at(-1)?.end ?? 0);
  }

  private visitCall(call: Call): void {
    const { callee, arguments: parts } = call;
    const name = this.flow.nameOf(callee) ?? "";
    const loader = callee.type === "MemberExpression" && name === "resolve" ? callee.object : callee;
    const origins = isMeta(loader) ? [this.fileOf(loader)] : this.originsOfRequire(loader, new Set());
    if (origins.length > 0) return this.noteLoad(parts[0], origins);
    if (this.flow.functionsCalledBy(call).length > 0 || this.values.makesPath(call) || WITHOUT_ACCESS.test(name))
      return;
    if (name === "createRequire")
      return this.replace(
        callee.type === "SequenceExpression" ? callee.expressions.at(-1)! : callee,
        `${FILES}.createRequire`,
      );
    const accesses = this.accessesOf(name, parts);
    if (!accesses) for (const part of parts) this.notePassed(part);
    else for (const [index, part] of parts.slice(0, accesses.length).entries()) this.noteAccess(part, accesses[index]!);
  }

  private accessesOf(name: string, parts: readonly AnyNode[]): readonly Access[] | undefined {
    if (name !== "open" && name !== "openSync")
      return ACCESSES.find(([names]) => names.test(name))?.slice(1) as Access[] | undefined;
    // Without flags it may be a database's `open`, which writes.
    const flags = parts[1]?.type === "Literal" ? parts[1].value : name === "openSync" && !parts[1] ? "r" : undefined;
    return flags === undefined ? undefined : [flags === "r" ? "read" : "live"];
  }

  /** A path may also be among a call's options. */
  private notePassed(node: AnyNode, seen = new Set<AnyNode>()): void {
    if (seen.has(node)) return;
    seen.add(node);
    if (node.type === "ObjectExpression") {
      for (const one of node.properties) {
        if (one.type !== "Property") continue;
        if (one.shorthand) this.shorthands.add(one.value);
        this.notePassed(one.value, seen);
      }
    } else if (node.type === "ArrayExpression") {
      for (const element of node.elements) if (element) this.notePassed(element, seen);
    } else if (node.type === "ArrowFunctionExpression") {
      if (node.expression && this.values.pathsOf(node.body).length > 0) this.noteAccess(node.body, "pass");
    } else if (this.values.pathsOf(node).length > 0) {
      this.noteAccess(node, "pass");
    } else if (node.type === "Identifier") {
      for (const source of this.flow.sourcesOf(node))
        if (source?.type === "ObjectExpression" || source?.type === "ArrayExpression") this.notePassed(source, seen);
    }
  }

  private noteAccess(node: AnyNode, access: Access): void {
    for (const path of this.values.pathsOf(node)) this.uses.paths.push({ access, path, from: this.fileOf(node) });
    // A read is wrapped even if its path is not understood here, since `--include` may have shipped the file.
    if (access === "live" || node.type === "SpreadElement" || node.type === "SequenceExpression") return;
    this.wrapped.set(node, { read: "toRead", run: "toRead", probe: "toProbe", pass: "toPass" }[access]);
  }

  private noteLoad(node: AnyNode | undefined, origins: readonly string[]): void {
    for (const from of origins)
      for (const { text } of this.values.of(node)) this.uses.loads.push({ specifier: text, from });
  }

  /** If the expression is a `require` function, the files that it may resolve from. */
  private originsOfRequire(node: AnyNode | undefined, seen: Set<AnyNode>): string[] {
    if (!node || seen.has(node)) return [];
    seen.add(node);
    if (isBundlersRequire(node)) return [this.fileOf(node)];
    if (node.type === "CallExpression" && this.flow.nameOf(node.callee) === "createRequire")
      return node.arguments[0] ? this.values.pathsOf(node.arguments[0]) : [];
    if (node.type !== "Identifier") return [];
    return this.flow.sourcesOf(node).flatMap((source) => this.originsOfRequire(source, seen));
  }

  private replace({ start, end }: Pick<Edit, "start" | "end">, text: string): void {
    this.replacements.set(start, { start, end, text });
  }
}

function isBundlersRequire(node: AnyNode): boolean {
  return node.type === "Identifier" && node.name === "__require";
}
