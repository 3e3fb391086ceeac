import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import * as v from "valibot";
import { beforeEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { jsonLinesSource } from "../src/index.js";
import { parseJsonLines } from "../src/json-lines/parse-json-lines.js";
import { utf8 } from "../src/text/encoding.js";
import { holdClock, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

const watch = (options = {}) => new SourceRun(() => jsonLinesSource(".", options), folder.root);

async function read(content: string | Buffer, options = {}, budgetBytes?: number) {
  folder.writeOld("a", content);
  const run = watch(options);
  run.skipped = [];
  const records = await run.drain(budgetBytes);
  return { records, skipped: run.skipped.map(({ error, ...rest }) => ({ ...rest, message: error.message })) };
}

it.each([
  ["UTF-8", (text: string) => text],
  ["UTF-8 with a mark and CRLF", (text: string) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text: string) => iconv.encode(text, "utf-16le", { addBOM: true })],
  ["gzip", (text: string) => gzipSync(text)],
])("reads any value from %s, and passes over empty lines", async (_, pack) => {
  expect(await read(pack('{"a":"é"}\n\n \t\n[1]\nnull\n\ufeff"x"\n2'))).toEqual({
    records: [{ a: "é" }, [1], null, "x", 2],
    skipped: [],
  });
});

it("waits for the rest of a line that is being written", async () => {
  folder.write("a", '{"a":1}\n{"a"');
  const run = watch();
  expect(await run.batch()).toEqual([{ a: 1 }]);
  folder.append("a", ":2}\n");
  expect(await run.batch()).toEqual([{ a: 2 }]);
});

it.each([
  ["9007199254740991", 9007199254740991],
  ["9007199254740993", 9007199254740993n],
  ['{"id":-12345678901234567890,"n":1}', { id: -12345678901234567890n, n: 1 }],
  ["[[ 12345678901234567890 ],0.30000000000000004,1e21]", [[12345678901234567890n], 0.30000000000000004, 1e21]],
  [
    "[12345678901234567890.5,12345678901234567890e2]",
    [Number("12345678901234567890.5"), Number("12345678901234567890e2")],
  ],
  [
    String.raw`["\" 12345678901234567890 \\",12345678901234567890,"1n"]`,
    ['" 12345678901234567890 \\', 12345678901234567890n, "1n"],
  ],
  ['{"__proto__":12345678901234567890}', Object.fromEntries([["__proto__", 12345678901234567890n]])],
])("keeps the numbers of %s exact", async (line, value) => {
  expect((await read(`${line}\n`)).records).toEqual([value]);
  expect((await read(`{"x":${line}}\n{}\n`)).records).toEqual([{ x: value }, {}]);
});

it("gives for lines together just what each gives alone", () => {
  const line = fc.constantFrom(
    "{}",
    '{"é":1}',
    "{},1",
    "{} , {}",
    '{"a":[{}',
    "{}]}",
    '{"a":"',
    '{"}',
    "",
    ",",
    "{}\r",
    '{"a":\r1}',
  );
  const parse = (lines: string[]) => parseJsonLines(Buffer.from(lines.map((text) => `${text}\n`).join("")), utf8, 0);
  const property = fc.property(fc.array(line, { minLength: 1, maxLength: 4 }), (lines) => {
    const [together, alone] = [parse(lines), lines.map((text) => parse([text]))];
    expect(together.records).toEqual(alone.flatMap(({ records }) => records));
    expect(together.rejected.length).toBe(alone.flatMap(({ rejected }) => rejected).length);
  });
  const examples = [[['{"a":[{}', "{}]}", "{} , {}"]], [['{"a":"', '{"}', "{},1"]]];
  fc.assert(property, { seed: 20_261_224, numRuns: 1000, examples });
});

describe.each([
  ["plain text", (bytes: Buffer) => bytes],
  ["gzip", gzipSync],
])("a bad record in %s", (_, pack) => {
  const good = Array.from({ length: 9000 }, (_, n) => `{"n":${n}}\n`).join("");
  const content = pack(Buffer.from(`${good}\n{"n":"x"}\n{"n":\n"caf\xe9"\n${good}{}`, "latin1"));
  const schema = z.object({ n: z.number() });

  it.each([undefined, 30_000])("is skipped with its text, file and line, with a budget of %s", async (budgetBytes) => {
    const { records, skipped } = await read(content, { schema }, budgetBytes);
    const file = folder.path("a");
    expect(records).toHaveLength(18_000);
    expect(skipped).toEqual([
      { file, line: 9002, record: '{"n":"x"}', message: expect.stringContaining("does not fit the schema (n: ") },
      { file, line: 9003, record: '{"n":', message: expect.stringContaining(`Line 9003 of ${file} is not JSON`) },
      { file, line: 9004, record: '"caf\ufffd"', message: expect.stringContaining("is not valid utf-8") },
      { file, line: 18_005, record: "{}", message: expect.stringContaining("does not fit") },
    ]);
  });

  it("stops a job that does not skip, at the first one", async () => {
    folder.writeOld("a", content);
    await expect(watch({ schema }).drain()).rejects.toThrow(/^Line 9002 of .* does not fit .*onRecordError/);
  });
});

it.each([
  ["zod", z.object({ at: z.coerce.date() })],
  ["zod, awaited", z.object({ at: z.coerce.date() }).refine(async () => true)],
  [
    "valibot",
    v.object({
      at: v.pipe(
        v.string(),
        v.isoDate(),
        v.transform((text) => new Date(text)),
      ),
    }),
  ],
])("gives what a schema of %s makes of each record", async (_, schema) => {
  expect(await read('{"at":"soon"}\n{"at":"2026-01-31","more":1}\n', { schema })).toEqual({
    records: [{ at: new Date("2026-01-31") }],
    skipped: [expect.objectContaining({ line: 1, message: expect.stringContaining("(at: ") })],
  });
});

it("says what to do with JSON that is spread over lines", async () => {
  folder.writeOld("a", JSON.stringify([{ a: 1 }], null, 2));
  await expect(watch().drain()).rejects.toThrow("Each value must be on one line");
});

it.each([
  [{ schema: { parse() {} } }, "schema must be a Standard Schema"],
  [{ settleMs: -1 }, "jsonLines needs 0 or more"],
])("refuses the options %j", (options, message) => {
  expect(() => jsonLinesSource("in", options)).toThrow(message);
});
