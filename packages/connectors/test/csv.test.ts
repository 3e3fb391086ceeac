import { gzipSync } from "node:zlib";
import { limits } from "@millrace/shared";
import fc from "fast-check";
import iconv from "iconv-lite";
import { beforeEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { csvSource } from "../src/index.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

const watch = (options = {}, path = ".") => new SourceRun(() => csvSource(path, options), folder.root);

/** What a file gives, which must be the same whole, a row at a time, and in gzip. */
async function read(content: string | Buffer, options = {}, budgets = [undefined, 1]) {
  const outcomes = [];
  for (const bytes of [content, gzipSync(content, { level: 1 })]) {
    folder.writeOld("a", bytes);
    for (const budgetBytes of budgets) {
      const run = watch(options);
      run.skipped = [];
      const records = await run.drain(budgetBytes && (bytes === content ? budgetBytes : 20 * budgetBytes));
      const skipped = run.skipped.map(({ line, record, error }) => [line, record, error.message]);
      outcomes.push({ records, skipped, warnings: run.warnings });
    }
  }
  for (const outcome of outcomes) expect(outcome).toEqual(outcomes[0]);
  return outcomes[0]!;
}

const table = [
  { name: "Ann", price: "1,5" },
  { name: "René", price: "2,5" },
];

it.each([
  ["commas", 'name,price\nAnn,"1,5"\nRené,"2,5"'],
  ["semicolons", "name;price\r\nAnn;1,5\r\nRené;2,5\r\n"],
  ["bars and CR", "name|price\rAnn|1,5\rRené|2,5\r"],
  ["a byte-order mark and quotes", '\ufeff"name","price"\n"Ann","1,5"\n"René", "2,5"\n'],
  ["tabs in UTF-16", iconv.encode("name\tprice\r\nAnn\t1,5\r\nRené\t2,5\r\n", "utf-16le", { addBOM: true })],
  ["a sep= line", "sep=:\nname:price\nAnn:1,5\nRené:2,5\n"],
  ["empty rows and columns", "\n;;\nname ; price;\n\nAnn;1,5;\n;;\n \nRené;2,5;\n\x1a"],
  ["two files joined", 'name;price\nAnn;1,5\n\ufeff"name";price\nRené;2,5\n'],
])("reads a table with %s", async (_, content) => {
  expect(await read(content)).toEqual({ records: table, skipped: [], warnings: [] });
});

it.each([
  ["Prices\n", 2],
  ["Prices;\n;\n", 3],
  ["Prices, January\nAll shops\n\n", 4],
  ['sep=;\n"Prices\nin euros";\n', 4],
])("passes over the title %j, and says so", async (title, line) => {
  const warnings = [expect.stringContaining(`has its header in line ${line}.`)];
  expect(await read(`${title}name;price\nAnn;1,5\nRené;2,5\n`)).toEqual({ records: table, skipped: [], warnings });
});

it.each<[string, object, object[]]>([
  ["name\nAnn\nLee, Bo\n", {}, [{ name: "Ann" }, { name: "Lee, Bo" }]],
  ["price\n1,5\n2,5\n", {}, [{ price: "1,5" }, { price: "2,5" }]],
  ["Shop:,North,,\n\na,b,c,d\n1,2,3,4\n", {}, [{ a: "1", b: "2", c: "3", d: "4" }]],
  ["Sales\nshop,2025,2026\nx,1,2\n", {}, [{ shop: "x", 2025: "1", 2026: "2" }]],
  [",a,a,a_2\n0,1,2,3\n", {}, [{ column1: "0", a: "1", a_3: "2", a_2: "3" }]],
  ['__proto__,size\n x ,5" nail\n', {}, [JSON.parse('{"__proto__":" x ","size":"5\\" nail"}')]],
  ["a;b,c\n1;2,3\n", { delimiter: "," }, [{ "a;b": "1;2", c: "3" }]],
  [
    "1,5;x\n2,5;y\n",
    { columns: ["a", "b"] },
    [
      { a: "1,5", b: "x" },
      { a: "2,5", b: "y" },
    ],
  ],
  ["a,b\n1,2\n", { columns: ["a", "b"] }, [{ a: "1", b: "2" }]],
  [
    'a, b, c\n1, 2, 3\n4, " 5", 6\n',
    {},
    [
      { a: "1", b: "2", c: "3" },
      { a: "4", b: " 5", c: "6" },
    ],
  ],
  ["Who,,What,\na,b,c,d\n1,2,3,4\n", {}, [{ a: "1", b: "2", c: "3", d: "4" }]],
  ["a,b\n", {}, []],
])("reads %j with %j", async (content, options, records) => {
  expect(await read(content, options)).toMatchObject({ records, skipped: [] });
});

it("names each file's values by its own header, also after a restart", async () => {
  folder.write("a", "x,y\n1,2\n");
  const run = watch();
  expect(await run.drain()).toEqual([{ x: "1", y: "2" }]);
  await run.restart();
  folder.append("a", "3,4\n");
  folder.write("b", "y;x\n6;5\n");
  expect(await run.drain()).toEqual([
    { x: "3", y: "4" },
    { x: "5", y: "6" },
  ]);
});

it("knows the header of rows that newFilesOnly reads, and of a file that was compressed meanwhile", async () => {
  folder.write("a.csv", "x,y\n1,2\n");
  const run = watch({ newFilesOnly: true });
  await run.drain();
  folder.append("a.csv", "3,4\n");
  expect(await run.drain()).toEqual([{ x: "3", y: "4" }]);
  folder.remove("a.csv");
  folder.write("a.csv.gz", gzipSync('x,y\n1,2\n3,4\n5,"6\n7"\n'));
  expect(await run.drain()).toEqual([{ x: "5", y: "6\n7" }]);
});

it("waits for the header below a title that is written first", async () => {
  folder.write("a", "Prices\nAll shops\n");
  const run = watch();
  expect(await run.batch()).toEqual([]);
  folder.append("a", "x,y\n1,2\n");
  expect(await run.drain()).toEqual([{ x: "1", y: "2" }]);
});

it("finds a header that is longer than its first look", async () => {
  const names = Array.from({ length: 3000 }, (_, at) => `column ${at}`);
  const { records } = await read(`${names.join(";")}\n${names.map((_, at) => at).join(";")}\n`, {}, [undefined]);
  expect(records).toEqual([Object.fromEntries(names.map((name, at) => [name, `${at}`]))]);
});

it("gives each row once and whole, for any values, encoding, budget and pattern of appends", async () => {
  const value = fc.string({
    unit: fc.constantFrom("a", "é", "\u220a", " ", ",", ";", '"', "\n", "\r\n", "\r"),
    maxLength: 6,
  });
  const scenario = fc.record({
    rows: fc.array(fc.tuple(value, value), { maxLength: 6 }),
    delimiter: fc.constantFrom(",", ";", "\t"),
    rowBreak: fc.constantFrom("\n", "\r\n"),
    encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be"),
    gzip: fc.boolean(),
    steps: fc.array(fc.record({ appendBytes: fc.nat(40), budgetBytes: fc.nat(40), restarts: fc.boolean() }), {
      maxLength: 6,
    }),
    budgetBytes: fc.integer({ min: 3, max: 100 }),
  });
  let runs = 0;
  const property = fc.asyncProperty(
    scenario,
    async ({ rows, delimiter, rowBreak, encoding, gzip, steps, budgetBytes }) => {
      const quoted = (text: string) =>
        /["\r\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
      const lines = [["id", "x", "y"], ...rows.map((row, at) => [`${at}`, ...row])].map((row) =>
        row.map(quoted).join(delimiter),
      );
      const text = iconv.encode(lines.join(rowBreak), encoding, { addBOM: true });
      // Stored blocks put the text's own bytes in the file, so that a cut can fall between any two of them.
      const bytes = gzip ? gzipSync(text, { level: 0 }) : text;
      const name = `run-${runs++}/a`;
      folder.write(name, "");
      const run = watch({ settleMs: Infinity }, name);
      const records = [];
      let written = 0;
      for (const step of steps) {
        folder.append(name, bytes.subarray(written, (written += step.appendBytes)));
        records.push(...(await run.batch(step.budgetBytes)));
        if (step.restarts) await run.restart();
      }
      folder.append(name, bytes.subarray(written));
      letFilesSettle();
      await run.restart(() => csvSource(name, { settleMs: 0 }));
      records.push(...(await run.drain(budgetBytes)));
      expect(records).toEqual(rows.map(([x, y], at) => ({ id: `${at}`, x, y })));
    },
  );
  await fc.assert(property, { seed: 20_261_224, numRuns: 150 });
});

it.each([
  ["plain text", (text: string) => text],
  ["gzip", (text: string) => gzipSync(text, { level: 1 })],
])("cuts large %s into splits that can be read apart, though quoted lines look like rows", async (_, pack) => {
  const note = "7,inner\n".repeat(100);
  const rows = Array.from({ length: 3200 }, (_, at) => ({ id: `${at}`, note }));
  folder.writeOld("a", pack(`id,note\n${rows.map(({ id }) => `${id},"${note}"\n`).join("")}`));
  const run = watch();
  const { splits } = await run.plan();
  expect(splits.length).toBeGreaterThan(1);
  const parts = [];
  for (const split of splits.toReversed()) parts.unshift(await run.read({ splits: [split] }));
  expect(JSON.stringify(parts.flat()) === JSON.stringify(rows)).toBe(true);
});

describe("a bad row", () => {
  it("is skipped with its text and first line", async () => {
    const rows = ['1,"a\r\nb"', "2", "3,c,d", '4,"e"f', 'x,"g\r\nh"', '6,"i\r\n\xe9"', '7,"j', "8,k"];
    const schema = z.object({ n: z.coerce.number(), text: z.string() });
    const { records, skipped } = await read(Buffer.from(`n,text\r\n${rows.join("\r\n")}\r\n`, "latin1"), { schema });
    expect(records).toEqual([
      { n: 1, text: "a\r\nb" },
      { n: 8, text: "k" },
    ]);
    expect(skipped).toEqual([
      [4, "2", expect.stringContaining(`Line 4 of ${folder.path("a")} has 1 field for 2 columns`)],
      [5, "3,c,d", expect.stringContaining("has 3 fields for 2 columns")],
      [6, '4,"e"f', expect.stringContaining("has text after a closing quote")],
      [7, 'x,"g\r\nh"', expect.stringContaining("does not fit the schema (n: ")],
      [10, '6,"i\r\n\ufffd"', expect.stringContaining("is not valid utf-8")],
      [11, '7,"j', expect.stringContaining("has a quote that is never closed")],
    ]);
  });

  it("costs one line if its quote stays open for longer than a row may be", async () => {
    const row = `2,${"x".repeat(2 ** 20)}\n`;
    const count = limits.lineBytes / 2 ** 20 + 1;
    const { records, skipped } = await read(`a,b\n1,"open\n${row.repeat(count)}`, { schema: z.object({}) }, [
      undefined,
    ]);
    expect(records).toHaveLength(count);
    expect(skipped).toEqual([[2, '1,"open', expect.stringContaining("never closed")]]);
  });

  it("stops a job that does not skip, and the same batch is read rightly once the delimiter is given", async () => {
    folder.writeOld("a", "a:b,c\n1:2,3\n4:5\n");
    const run = watch();
    const range = await run.plan();
    await expect(run.read(range)).rejects.toThrow(/^Line 3 of .* has 1 field for 2 columns/);
    expect(await run.read(range, csvSource(".", { delimiter: ":" }))).toHaveLength(2);
  });
});

it.each([
  [{ delimiter: ";;" }, "one ASCII character"],
  [{ delimiter: '"' }, "one ASCII character"],
  [{ columns: [] }, "different names"],
  [{ columns: ["a", "a"] }, "different names"],
  [{ columns: true }, "different names"],
])("refuses the options %j", (options, message) => {
  expect(() => csvSource("in", options)).toThrow(message);
});
