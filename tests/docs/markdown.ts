import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parsers } from "prettier/plugins/markdown";
import { root } from "../support/processes.js";

/** As much of a node of Markdown's syntax tree as the tests read. */
export interface MarkdownNode {
  readonly type: string;
  readonly value?: string;
  /** Of a code block: the first word after its fence, and the rest of that line. */
  readonly lang?: string | null;
  readonly meta?: string | null;
  readonly url?: string;
  readonly children?: readonly MarkdownNode[];
  readonly position: { readonly start: { readonly line: number } };
}

/** The README and every page under docs/, as paths from the root. */
export function allPages(): string[] {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  return ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)].sort();
}

export function readPage(page: string): string {
  return readFileSync(join(root, page), "utf8");
}

/** Every node of a page, at any depth, in the order in which they are read. */
export async function nodesOf(markdown: string): Promise<MarkdownNode[]> {
  return flatten(await parsers.markdown.parse(markdown, {} as never));
}

export function flatten(node: MarkdownNode): MarkdownNode[] {
  return [node, ...(node.children ?? []).flatMap(flatten)];
}

/** The words after a block's language: `file=job.ts fails` gives `{ file: "job.ts", fails: "" }`. */
export function marksOf(block: MarkdownNode): Record<string, string> {
  const words = block.meta?.match(/\S+/g) ?? [];
  return Object.fromEntries(words.map((word) => word.split("=")).map(([name, value = ""]) => [name, value]));
}
