import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { AnyNode } from "acorn";
import { META } from "./compile.js";
import type { Call, ValueFlow } from "./value-flow.js";

/** Stands for a part of a text that is known only when the job runs. It survives being put in a URL. */
export const UNKNOWN = "~unknown~";

export interface Value {
  readonly text: string;
  /** Whether it was made from a module's location. */
  readonly located: boolean;
}

/** The functions that make one path from another, by name. */
const PATH_FUNCTIONS: Readonly<Record<string, (...parts: string[]) => string>> = {
  join,
  resolve,
  dirname,
  fileURLToPath: (url) => fileURLToPath(url),
  pathToFileURL: (path) => pathToFileURL(path).href,
  URL: (path, base) => new URL(path, base).href,
  normalize: String,
  realpath: String,
  realpathSync: String,
  String,
  decodeURI,
  decodeURIComponent,
};

const ANYTHING: readonly Value[] = [{ text: UNKNOWN, located: false }];
/** Each choice in a path multiplies its values. Past this many, the choice counts as unknown. */
const MOST_VALUES = 256;

/** Works out, without running the code, which texts an expression may give. */
export class PathValues {
  private readonly known = new Map<AnyNode, readonly Value[]>();

  constructor(
    private readonly flow: ValueFlow,
    /** The file that a node was compiled from. */
    private readonly fileOf: (node: AnyNode) => string,
  ) {}

  /** The paths that the expression may give and that were made from a module's location. */
  pathsOf(node: AnyNode): string[] {
    return this.of(node).flatMap(({ text, located }) => {
      if (!located) return [];
      return text.startsWith("file:") ? apply(PATH_FUNCTIONS["fileURLToPath"]!, [text]) : [text];
    });
  }

  of(node: AnyNode | undefined): readonly Value[] {
    if (!node) return ANYTHING;
    if (!this.known.has(node)) {
      // A value that depends on itself finds this.
      this.known.set(node, ANYTHING);
      const distinct = new Map(this.evaluate(node).map((value) => [`${value.located}${value.text}`, value]));
      if (distinct.size > 0) this.known.set(node, [...distinct.values()]);
    }
    return this.known.get(node)!;
  }

  makesPath(call: Call): boolean {
    return Object.hasOwn(PATH_FUNCTIONS, this.flow.nameOf(call.callee) ?? "");
  }

  private evaluate(node: AnyNode): readonly Value[] {
    const concatenate = (...parts: string[]): string => parts.join("");
    if (node.type === "Literal") return [{ text: String(node.value), located: false }];
    if (node.type === "TemplateLiteral") {
      const parts = node.quasis.flatMap(({ value }, index) => [
        [{ text: value.cooked ?? "", located: false }],
        ...(index < node.expressions.length ? [this.of(node.expressions[index])] : []),
      ]);
      return combine(parts, concatenate);
    }
    if (node.type === "BinaryExpression")
      return node.operator === "+" ? combine([this.of(node.left), this.of(node.right)], concatenate) : ANYTHING;
    if (node.type === "LogicalExpression") return [...this.of(node.left), ...this.of(node.right)];
    if (node.type === "ConditionalExpression") return [...this.of(node.consequent), ...this.of(node.alternate)];
    if (node.type === "AwaitExpression") return this.of(node.argument);
    if (node.type === "ChainExpression") return this.of(node.expression);
    const direct =
      node.type === "CallExpression" || node.type === "NewExpression" ? this.resultOf(node) : this.locationOf(node);
    return direct ?? this.flow.sourcesOf(node).flatMap((source) => this.of(source));
  }

  private resultOf(call: Call): readonly Value[] | undefined {
    const { callee, arguments: parts } = call;
    const name = this.flow.nameOf(callee) ?? "";
    const of = (nodes: readonly AnyNode[]): (readonly Value[])[] => nodes.map((node) => this.of(node));
    if (callee.type === "MemberExpression") {
      if (name === "toString") return this.of(callee.object);
      if (name === "resolve" && isMeta(callee.object)) {
        const base = pathToFileURL(this.fileOf(call)).href;
        const relative = this.of(parts[0]).filter(({ text }) => text.startsWith("."));
        return relative.map(({ text }) => ({ text: new URL(text, base).href, located: true }));
      }
      if (name === "replace" && parts.every(({ type }) => type === "Literal"))
        return combine(of([callee.object]), (text) => replaceAsWritten(text, parts));
    }
    if (!this.makesPath(call) || this.flow.functionsCalledBy(call).length > 0) return undefined;
    const values = combine(of(parts), PATH_FUNCTIONS[name]!);
    // Without a location among its arguments, it may well be an array's `join`.
    return values.map((value) => (value.located || parts.length > 1 ? value : ANYTHING[0]!));
  }

  private locationOf(node: AnyNode): readonly Value[] | undefined {
    const name = this.flow.nameOf(node);
    if (node.type === "MemberExpression" && (name === "href" || name === "pathname")) {
      const urls = this.of(node.object).filter(({ located }) => located);
      return combine([urls], name === "href" ? String : (url) => fileURLToPath(url));
    }
    const meta = node.type === "MemberExpression" ? node.object : this.flow.objectOf(node);
    const text = meta && isMeta(meta) ? locationText(name, this.fileOf(meta)) : undefined;
    return text === undefined ? undefined : [{ text, located: true }];
  }
}

export function isMeta(node: AnyNode): boolean {
  return node.type === "Identifier" && node.name === META;
}

/** The value of `import.meta[property]` in a file, if that is a text. */
export function locationText(property: string | undefined, file: string): string | undefined {
  if (property === "url") return pathToFileURL(file).href;
  return property === "filename" ? file : property === "dirname" ? dirname(file) : undefined;
}

function replaceAsWritten(text: string, parts: readonly AnyNode[]): string {
  const [pattern, replacement] = parts.map((part) => (part.type === "Literal" ? part.value : undefined));
  return text.replace(pattern as string | RegExp, String(replacement));
}

/** Applies the function to every combination of its arguments' values. */
function combine(choices: readonly (readonly Value[])[], make: (...parts: string[]) => string): Value[] {
  let rows: Value[][] = [[]];
  for (const values of choices) {
    const kept = rows.length * values.length > MOST_VALUES ? [...values.filter((v) => v.located), ...ANYTHING] : values;
    rows = rows.flatMap((row) => kept.map((value) => [...row, value])).slice(0, 4 * MOST_VALUES);
  }
  return rows.flatMap((row) => {
    const located = row.some((value) => value.located);
    const texts = row.map(({ text }) => text);
    return apply(make, texts).map((text) => ({ text, located }));
  });
}

/** A combination that the function refuses would fail in the job too, and so gives no value. */
function apply(make: (...parts: string[]) => string, parts: readonly string[]): string[] {
  try {
    return [make(...parts)];
  } catch {
    return [];
  }
}
