import { createHash } from "node:crypto";
import { chmodSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { limits } from "@millrace/shared";
import fc from "fast-check";
import iconv from "iconv-lite";
import { beforeEach, describe, expect, it } from "vitest";
import { textFileSource, type TextFileOptions } from "../src/index.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

const MiB = 1024 * 1024;
let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

function watch(options?: TextFileOptions, path = "."): SourceRun<string> {
  return new SourceRun(() => textFileSource(path, options), folder.root);
}

/** Lines that compress about as well as a log does. */
function manyLines(count: number): string[] {
  return Array.from({ length: count }, (_, at) => `${at} é😀 ${createHash("md5").update(`${at}`).digest("hex")}`);
}

describe("any text, encoding, budget and pattern of appends gives the clean lines once", () => {
  // U+0A0D, U+0D0A and U+010A hold the bytes of line breaks in UTF-16.
  const wide = ["a", " ", "é", "漢", "😀", "\u0a0d", "\u0d0a", "\u010a", "\u2028", "\ufffd"];
  const forms = [
    { alphabet: wide, encoding: "utf-8", mark: false, named: false },
    { alphabet: wide, encoding: "utf-8", mark: true, named: false },
    { alphabet: wide, encoding: "utf-16le", mark: true, named: false },
    { alphabet: wide, encoding: "utf-16be", mark: true, named: false },
    { alphabet: wide, encoding: "utf-16be", mark: false, named: true },
    { alphabet: wide, encoding: "gb18030", mark: false, named: true },
    { alphabet: ["a", "€", "é", "“"], encoding: "windows-1252", mark: false, named: true },
    { alphabet: ["a", "表", "ソ", "ｱ"], encoding: "shift_jis", mark: false, named: true },
  ];
  const step = fc.record({
    appendBytes: fc.integer({ min: 0, max: 24 }),
    budgetBytes: fc.integer({ min: 0, max: 60 }),
    next: fc.constantFrom("commit", "commit", "abandon", "restart", "rename"),
  });
  const scenario = fc.constantFrom(...forms).chain((form) =>
    fc.record({
      form: fc.constant(form),
      parts: fc.array(fc.constantFrom(...form.alphabet, "\n", "\r\n", "\r"), { maxLength: 60, size: "max" }),
      memberBytes: fc.option(fc.integer({ min: 5, max: 200 })),
      steps: fc.array(step, { maxLength: 12 }),
      budgetBytes: fc.integer({ min: 1, max: 200 }),
    }),
  );

  function members(bytes: Buffer, size: number): Buffer {
    const count = Math.max(1, Math.ceil(bytes.length / size));
    return Buffer.concat(
      Array.from({ length: count }, (_, at) => gzipSync(bytes.subarray(at * size, (at + 1) * size))),
    );
  }

  it("holds", async () => {
    let runs = 0;
    const property = fc.asyncProperty(scenario, async ({ form, parts, memberBytes, steps, budgetBytes }) => {
      const text = parts.join("");
      const encoded = iconv.encode(form.mark ? `\ufeff${text}` : text, form.encoding);
      const bytes = memberBytes === null ? encoded : members(encoded, memberBytes);
      const inner = `run-${runs++}`;
      const options = { encoding: form.named ? form.encoding : undefined };
      const run = watch({ ...options, settleMs: Infinity }, inner);
      const lines: string[] = [];
      let name = `${inner}/file`;
      let written = 0;
      folder.write(name, "");
      for (const { appendBytes, budgetBytes, next } of steps) {
        folder.append(name, bytes.subarray(written, (written += appendBytes)));
        const range = await run.plan(budgetBytes);
        if (next === "rename") folder.rename(name, (name += "x"));
        if (next === "restart") await run.restart();
        const records = await run.read(range);
        if (next === "abandon") continue;
        lines.push(...records);
        run.commit(range);
      }
      folder.append(name, bytes.subarray(written));
      letFilesSettle();
      await run.restart(() => textFileSource(inner, { ...options, settleMs: 0 }));
      lines.push(...(await run.drain(budgetBytes)));
      expect(lines).toEqual(text.match(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+$/g)?.map((l) => l.replace(/[\r\n]+/, "")) ?? []);
    });
    await fc.assert(property, { seed: 20_260_101, numRuns: 400 });
  });
});

describe("large files", () => {
  const lines = manyLines(70_000);
  const text = lines.join("\r\n");

  it.each([
    ["UTF-8", () => Buffer.from(text)],
    ["UTF-16", () => iconv.encode(text, "utf-16be", { addBOM: true })],
    ["gzip", () => gzipSync(text, { level: 1 })],
  ])("cuts %s into splits that any executor can read in any order", async (_, bytes) => {
    folder.writeOld("big", bytes());
    const run = watch();
    const { splits, drained } = await run.plan();
    expect(drained).toBe(true);
    expect(splits.length).toBeGreaterThan(2);
    const parts: string[][] = [];
    for (const split of splits.toReversed()) parts.unshift(await run.read({ splits: [split] }));
    expect(parts.flat().join("\r\n") === text).toBe(true);
    expect(Math.max(...parts.map((part) => Buffer.byteLength(part.join("\r\n"))))).toBeLessThan(1.2 * MiB);

    const small = await run.plan(MiB / 2);
    expect(small.bytes).toBeLessThanOrEqual(MiB / 2);
    expect(small.lagBytes).toBeGreaterThan(0);
    expect((await run.drain(MiB / 2)).join("\r\n") === text).toBe(true);
  });

  it.each([
    { fileMiB: 0.9, budgetMiB: 16, count: 1 },
    { fileMiB: 2.5, budgetMiB: 16, count: 4 },
    { fileMiB: 4.5, budgetMiB: 16, count: 4 },
    { fileMiB: 11, budgetMiB: 16, count: 6 },
    { fileMiB: 11, budgetMiB: 3.5, count: 4 },
  ])(
    "cuts $fileMiB MiB, with a budget of $budgetMiB, into $count equal splits",
    async ({ fileMiB, budgetMiB, count }) => {
      const lineBytes = 64;
      folder.writeOld("big", `${"x".repeat(lineBytes - 1)}\n`.repeat((fileMiB * MiB) / lineBytes));
      const run = watch();
      const { splits } = await run.plan(budgetMiB * MiB);
      expect(splits).toHaveLength(count);
      const share = (Math.min(fileMiB, budgetMiB) * MiB) / lineBytes / count;
      for (const split of splits)
        expect(Math.abs((await run.read({ splits: [split] })).length - share)).toBeLessThan(3);
    },
  );

  it.each([
    ["plain text", (bytes: Buffer) => bytes],
    ["gzip", (bytes: Buffer) => gzipSync(bytes, { level: 1 })],
  ])("names the line of an invalid byte deep in %s", async (_, pack) => {
    folder.writeOld("big", pack(Buffer.concat([Buffer.from(`${text}\r\n`), Buffer.from("caf\xe9\nend\n", "latin1")])));
    await expect(watch().drain(MiB)).rejects.toThrow(
      `Line 70001 of ${folder.path("big")} is not valid utf-8: "caf\\xe9"`,
    );
  });

  it("takes a line at the limit, and stops at a longer one after the lines before it", async () => {
    folder.writeOld("a", `${"x".repeat(limits.lineBytes)}\nok\n${"x".repeat(limits.lineBytes + 1)}\n`);
    const run = watch();
    expect((await run.batch()).map(({ length }) => length)).toEqual([limits.lineBytes, 2]);
    await expect(run.plan()).rejects.toThrow(`${folder.path("a")} has a line longer than the limit of 16 MiB`);
    folder.writeOld("a", gzipSync("x".repeat(limits.lineBytes + 1), { level: 1 }));
    await expect(run.drain()).rejects.toThrow(`${folder.path("a")} has a line longer than the limit of 16 MiB`);
  });
});

describe("encodings", () => {
  it("replays a failed batch once the encoding is named, and lets a mark overrule the option", async () => {
    folder.writeOld("a", Buffer.from("ok\n\x80 5\n", "latin1"));
    folder.writeOld("b", "\ufeff€ 6\n");
    const run = watch();
    const range = await run.plan();
    await expect(run.read(range)).rejects.toThrow(/Line 2 of .*a is not valid utf-8.*encoding option/);
    expect(await run.read(range, textFileSource(".", { encoding: "cp1252" }))).toEqual(["ok", "€ 5", "€ 6"]);
  });

  it.each([
    ["windows-1252", "6f6b0a810a"],
    ["shift_jis", "6f6b0a950a"],
    ["utf-16le", "6f000a0000d80a00"],
    ["utf-16le", "6f000a006f"],
  ])("refuses what is invalid in %s", async (encoding, hex) => {
    folder.writeOld("a", Buffer.from(hex, "hex"));
    await expect(watch({ encoding }).drain()).rejects.toThrow(/^Line 2 of /);
  });

  it.each(["utf-16le", "utf-16be"])("recognises %s without a mark, and says so", async (encoding) => {
    folder.writeOld("a", iconv.encode("привет мир\r\nhello\r\n", encoding));
    const run = watch();
    expect(await run.drain()).toEqual(["привет мир", "hello"]);
    expect(run.warnings).toEqual([expect.stringContaining(encoding)]);
  });

  it("shows the invalid bytes of a long line", async () => {
    folder.writeOld("a", Buffer.from(`${"x".repeat(200)}caf\xe9\n`, "latin1"));
    await expect(watch().drain()).rejects.toThrow(`"…${"x".repeat(27)}caf\\xe9"`);
  });

  it("refuses UTF-32", async () => {
    folder.writeOld("a", iconv.encode("a\n", "utf-32le", { addBOM: true }));
    await expect(watch().drain()).rejects.toThrow("is in UTF-32");
  });
});

describe("gzip", () => {
  it("drains a small whole file at once, and reads members that are appended later", async () => {
    folder.write("a.gz", gzipSync("one\n"));
    const run = watch();
    expect(await run.drain()).toEqual(["one"]);
    folder.append("a.gz", gzipSync("two"));
    expect(await run.batch()).toEqual([]);
    letFilesSettle();
    expect(await run.drain()).toEqual(["two"]);
    folder.append("a.gz", Buffer.concat([gzipSync("three\n"), Buffer.alloc(100_000)]));
    expect(await run.drain()).toEqual(["three"]);
  });

  it("replays a batch that failed on a stalled copy, once the copy has gone on", async () => {
    const lines = manyLines(2000);
    const whole = gzipSync(lines.join("\n"));
    folder.writeOld("a.gz", whole.subarray(0, 20_000));
    const run = watch();
    const range = await run.plan();
    await expect(run.read(range)).rejects.toThrow("truncated");
    folder.append("a.gz", whole.subarray(20_000));
    const first = await run.read(range);
    run.commit(range);
    letFilesSettle();
    expect([...first, ...(await run.drain())]).toEqual(lines);
  });

  it.each([
    ["cut short", (whole: Buffer) => whole.subarray(0, -20)],
    ["with a wrong checksum", (whole: Buffer) => whole.fill(1, whole.length - 8, whole.length - 4)],
    ["that is none", () => Buffer.from("\x1f\x8bnonsense", "latin1")],
  ])("names a file %s", async (_, damage) => {
    folder.writeOld("a.gz", damage(gzipSync(manyLines(2000).join("\n"))));
    await expect(watch().drain()).rejects.toThrow(`${folder.path("a.gz")} is a truncated or damaged gzip file`);
  });
});

it.skipIf(process.getuid?.() === 0)("names an unreadable file (root can read any)", async () => {
  folder.writeOld("a", "a\n");
  chmodSync(folder.path("a"), 0);
  await expect(watch().drain()).rejects.toThrow(`Cannot read ${folder.path("a")}: EACCES`);
});

it.each<[string, unknown, string]>([
  ["", {}, "needs the path"],
  ["s3://bucket/logs", {}, "not the URL"],
  ["in", { encoding: "klingon" }, 'cannot read the encoding "klingon"'],
  ["in", { encoding: "base64" }, "cannot read the encoding"],
  ["in", { encoding: "utf-7" }, "cannot read the encoding"],
  ["in", { newFileOnly: true }, 'no option "newFileOnly"'],
  ["in", { settleMs: -1 }, "settleMs"],
])("refuses the arguments %j, %j", (path, options, message) => {
  expect(() => textFileSource(path, options as TextFileOptions)).toThrow(
    expect.objectContaining({ kind: "usage", message: expect.stringContaining(message) }),
  );
});
