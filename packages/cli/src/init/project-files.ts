/** The code and sample input of a new project, by path. */
export const SOURCES: Readonly<Record<string, string>> = {
  "src/job.ts": `import { defineJob, seconds, type DStream } from "millrace";

/** The logic is a function from stream to stream, so that a test can give it batches of its own. */
export function countWords(lines: DStream<string>): DStream<[string, number]> {
  return lines
    .flatMap((line) => line.toLowerCase().match(/[\\p{L}\\p{M}\\p{N}]+/gu) ?? [])
    .countByValue()
    .updateStateByKey<number>(([count = 0], total = 0) => total + count, { name: "counts" });
}

export default defineJob(
  {
    name: "word-count",
    batchInterval: seconds(2),
    params: { input: { description: "the folder to watch", default: "input" } },
  },
  (ssc, params) => {
    countWords(ssc.textFileStream(params.input)).print();
  },
);
`,
  "src/job.test.ts": `import assert from "node:assert/strict";
import { test } from "node:test";
import { runBatches } from "millrace/testing";
import { countWords } from "./job.js";

test("counts add up over batches, and survive a restart", async () => {
  const output = await runBatches([["The mill, the race"], ["the wheel"]], countWords, { restart: true });
  assert.deepEqual(
    output.map((batch) => Object.fromEntries(batch)),
    [
      { the: 2, mill: 1, race: 1 },
      { the: 3, mill: 1, race: 1, wheel: 1 },
    ],
  );
});
`,
  "input/sample.txt": "Put a file in this folder, and the job counts the words in the file.\n",
};

export const SCRIPTS = { start: "millrace run src/job.ts", test: "tsc && tsx --test src/*.test.ts" };

export const TOOLS = ["@types/node", "tsx", "typescript"] as const;

/**
 * A project's configuration files, which an existing folder may already have. `millrace` is the dependency's specifier.
 */
export function settingsFiles(millrace: string, versions: Readonly<Record<string, string>>): Record<string, string> {
  const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;
  return {
    "package.json": json({
      private: true,
      type: "module",
      scripts: SCRIPTS,
      dependencies: { millrace },
      devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, versions[tool]])),
    }),
    "tsconfig.json": json({
      compilerOptions: { target: "es2023", module: "nodenext", types: ["node"], strict: true, noEmit: true },
      include: ["src"],
    }),
    ".gitignore": "node_modules/\n.millrace/\n",
  };
}
