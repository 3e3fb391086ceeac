import { posix } from "node:path";
import { marksOf, nodesOf, type MarkdownNode } from "./markdown.js";

/** One thing that a page tells its reader to do or to see. README.md in this folder gives the notation. */
export type Step = { readonly line: number } & (
  | { readonly kind: "file"; readonly path: string; readonly text: string }
  | Command
  | { readonly kind: "start"; readonly terminal: string; readonly script: string }
  | { readonly kind: "watch"; readonly terminal: string; readonly output: string }
  | { readonly kind: "press"; readonly terminal: string; readonly signal: NodeJS.Signals }
  | { readonly kind: "needs"; readonly service: string }
  | { readonly kind: "port"; readonly port: string }
  | { readonly kind: "runBy"; readonly testFile: string }
);

export interface Command {
  readonly kind: "command";
  readonly script: string;
  readonly fails: boolean;
  readonly retry: boolean;
  output?: string;
}

/** Throws if the page has a block that no step would run or check. */
export async function stepsOf(page: string, markdown: string): Promise<Step[]> {
  const steps: Step[] = [];
  const namedInProse = new Set<string>();
  for (const node of await nodesOf(markdown)) {
    const { line } = node.position.start;
    try {
      if (node.type === "inlineCode") namedInProse.add(node.value!);
      if (node.type === "html" && node.value!.startsWith("<!--")) steps.push(commentStep(node.value!, line));
      if (node.type === "code") addBlock(node, steps, namedInProse);
    } catch (error) {
      throw new Error(`${page}:${line}: ${(error as Error).message} See tests/docs/README.md.`, { cause: error });
    }
  }
  const unused = firstUnusedFile(steps);
  if (unused) throw new Error(`${page}:${unused.line}: No later command uses ${unused.path}.`);
  if (!steps.some(({ kind }) => kind === "watch") && !steps.some((step) => "output" in step))
    throw new Error(`${page}: The page shows no output, so nothing would be checked.`);
  return steps;
}

function addBlock(block: MarkdownNode, steps: Step[], namedInProse: ReadonlySet<string>): void {
  const { line } = block.position.start;
  const text = block.value!;
  const marks = marksOf(block);
  const { file, terminal } = marks;
  const last = steps.at(-1);
  const has = (...names: string[]): boolean => Object.keys(marks).sort().join() === names.sort().join();

  if (file && has("file")) {
    if (!namedInProse.has(file)) throw new Error(`The reader cannot see the name ${file}. Give it in the text above.`);
    steps.push({ line, kind: "file", path: file, text: `${text}\n` });
  } else if (block.lang === "sh" && terminal && has("terminal")) {
    steps.push({ line, kind: "start", terminal, script: text });
  } else if (block.lang === "sh" && (has() || has("fails") || has("retry"))) {
    steps.push({ line, kind: "command", script: text, fails: "fails" in marks, retry: "retry" in marks });
  } else if (block.lang === "text" && "output" in marks && !/[^…\s]/.test(text)) {
    throw new Error("This output would match anything.");
  } else if (block.lang === "text" && terminal && has("output", "terminal")) {
    steps.push({ line, kind: "watch", terminal, output: text });
  } else if (block.lang === "text" && has("output") && last?.kind === "start") {
    steps.push({ line, kind: "watch", terminal: last.terminal, output: text });
  } else if (block.lang === "text" && has("output") && last?.kind === "command" && last.output === undefined) {
    last.output = text;
  } else {
    throw new Error("This block is neither run nor checked.");
  }
}

function commentStep(comment: string, line: number): Step {
  const words = comment.slice("<!--".length, -"-->".length).trim();
  let match;
  if ((match = /^needs (\S+)$/.exec(words))) return { line, kind: "needs", service: match[1]! };
  if ((match = /^port (\d{4,5})$/.exec(words))) return { line, kind: "port", port: match[1]! };
  if ((match = /^run by (\S+)$/.exec(words))) return { line, kind: "runBy", testFile: match[1]! };
  if ((match = /^setup:\s([^]+)$/.exec(words)))
    return { line, kind: "command", script: match[1]!, fails: false, retry: false };
  if ((match = /^press Ctrl-(C|\\) in (\S+)$/.exec(words)))
    return { line, kind: "press", terminal: match[2]!, signal: match[1] === "C" ? "SIGINT" : "SIGQUIT" };
  throw new Error("This comment is not an instruction that the test knows.");
}

type FileStep = Extract<Step, { kind: "file" }>;

/** A program is used once a command names it, or names a program that imports it. Any command may read a data file. */
function firstUnusedFile(steps: readonly Step[]): FileStep | undefined {
  const files = new Map<string, FileStep>();
  const used = new Set<FileStep>();
  const use = (file: FileStep | undefined, importers: readonly FileStep[] = []): void => {
    if (!file || importers.includes(file)) return;
    used.add(file);
    for (const [, target] of file.text.matchAll(/(?:from|import) "(\.[^"]+)"/g)) {
      const path = posix.join(posix.dirname(file.path), target!);
      use(files.get(path) ?? files.get(path.replace(/\.js$/, ".ts")), [...importers, file]);
    }
  };
  for (const step of steps) {
    if (step.kind === "file") files.set(step.path, step);
    if (step.kind !== "command" && step.kind !== "start") continue;
    for (const file of files.values()) {
      const isProgram = /\.[cm]?[jt]sx?$/.test(file.path);
      const isTestRun = file.path.endsWith(".test.ts") && step.script.includes("npm test");
      if (!isProgram || isTestRun || step.script.includes(file.path)) use(file);
    }
  }
  return steps.filter((step) => step.kind === "file").find((file) => !used.has(file));
}
