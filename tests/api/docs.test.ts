import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../support/processes.js";
import { compile } from "./compile.js";

/** Each TypeScript block as a module, named after its page and padded so that an error has the page's line number. */
function blocksOf(page: string, text: string): [string, string][] {
  return [...text.matchAll(/^ *```(?:ts|typescript)\b.*\n([^]*?)^ *```/gm)].map((block, index) => [
    `${page.replaceAll("/", "-")}.${index + 1}.ts`,
    "\n".repeat(text.slice(0, block.index).split("\n").length) + block[1],
  ]);
}

it("compiles every TypeScript block of the README and the docs", async () => {
  const pages = [
    ...readdirSync(root).filter((name) => name === "README.md"),
    ...readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" }).map((name) => `docs/${name}`),
  ].filter((page) => page.endsWith(".md"));
  const blocks = pages.flatMap((page) => blocksOf(page, readFileSync(join(root, page), "utf8")));
  expect(blocks.map(([name]) => name)).toContain("docs-api.md.1.ts");

  // A block that is wrong on purpose shows that errors are found.
  const control = blocksOf("control.md", 'Text\n```ts\nimport { seconds } from "millrace";\nseconds("2");\n```\n');
  const errors = await compile(Object.fromEntries([...blocks, ...control]));
  expect(errors).toEqual([expect.stringMatching(/^control\.md\.1\.ts\(4,\d+\): error TS2345/)]);
});
