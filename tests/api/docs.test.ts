import { expect, it } from "vitest";
import { allPages, marksOf, nodesOf, readPage } from "../docs/markdown.js";
import { compile } from "./compile.js";

/**
 * Each TypeScript block as a module, padded so that an error has the page's line number. A block gets a folder of its
 * own, which also holds the files that the page has shown so far, so that it can import them.
 */
async function modulesOf(page: string, markdown: string): Promise<[string, string][]> {
  const blocks = (await nodesOf(markdown)).filter(
    ({ type, lang }) => type === "code" && /^(ts|typescript)$/.test(lang!),
  );
  const files = new Map<string, string>();
  return blocks.flatMap((block, index): [string, string][] => {
    const { file } = marksOf(block);
    const text = "\n".repeat(block.position.start.line) + block.value;
    if (file === undefined) return [[`${page}/${index + 1}.ts`, text]];
    files.set(file, text);
    return [...files].map(([path, content]) => [`${page}/${index + 1}/${path}`, content]);
  });
}

it("compiles every TypeScript block of the README and the docs", async () => {
  const modules = (await Promise.all(allPages().map((page) => modulesOf(page, readPage(page))))).flat();
  expect(modules.map(([name]) => name)).toContain("docs/api.md/1.ts");

  // A block that is wrong on purpose shows that errors are found.
  const control = await modulesOf(
    "control.md",
    'Text\n```ts\nimport { seconds } from "millrace";\nseconds("2");\n```\n',
  );
  const errors = await compile(Object.fromEntries([...modules, ...control]));
  expect(errors).toEqual([expect.stringMatching(/^control\.md\/1\.ts\(4,\d+\): error TS2345/)]);
});
