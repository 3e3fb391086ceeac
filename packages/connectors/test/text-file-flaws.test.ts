import { symlinkSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { limits } from "@millrace/shared";
import { beforeEach, describe, expect, it } from "vitest";
import { tailFileSource, textFileSource } from "../src/index.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

const watch = (): SourceRun<string> => new SourceRun(() => textFileSource("."), folder.root);
const nuls = (count: number): string => "\0".repeat(count);
const numbered = (count: number): string[] => Array.from({ length: count }, (_, at) => `line ${at} ${at ** 3 % 9973}`);

describe.each([
  { name: "textFileStream", source: () => textFileSource("."), pack: (text: string) => text },
  { name: "textFileStream in gzip", source: () => textFileSource("."), pack: (text: string) => gzipSync(text) },
  { name: "tailFile", source: () => tailFileSource("app.log"), pack: (text: string) => text },
])("NULs under $name", ({ source, pack }) => {
  it.each([
    ["at the start", `${nuls(5000)}one\ntwo\n`, ["one", "two"]],
    ["before a later line", `one\n${nuls(5000)}two\n`, ["one", "two"]],
    ["that is short", `one\n${nuls(3)}two\n`, ["one", "two"]],
    ["after half a line", `one\ntw${nuls(5000)}three\n`, ["one", "tw", "three"]],
    ["that is longer than a line may be", `one\n${nuls(limits.lineBytes + 9)}two\n`, ["one", "two"]],
  ])("drops a run %s, with one warning", async (_, text, lines) => {
    folder.writeOld("app.log", pack(text));
    const run = new SourceRun(source, folder.root);
    expect(await run.drain()).toEqual(lines);
    expect(run.warnings).toEqual([expect.stringContaining(`${folder.path("app.log")} has a run of NUL bytes`)]);
  });

  it("keeps those inside a line", async () => {
    folder.writeOld("app.log", pack("first line\nname\0value\0\0\n"));
    const run = new SourceRun(source, folder.root);
    expect(await run.drain()).toEqual(["first line", "name\0value\0\0"]);
    expect(run.warnings).toEqual([]);
  });
});

it("drops a run of NULs that a later batch finds a line after", async () => {
  folder.write("app.log", "one\n");
  truncateSync(folder.path("app.log"), 5000);
  const run = watch();
  expect(await run.batch()).toEqual(["one"]);
  folder.append("app.log", "two\n");
  expect(await run.drain()).toEqual(["two"]);
});

// The first bytes of what each program makes of a short text.
const archives = [
  ["a.bz2", "425a6839314159265359a1f0", "bzip2"],
  ["a.xz", "fd377a585a000004e6d6b446", "xz"],
  ["a.zst", "28b52ffd0458210000", "Zstandard"],
  ["a.zip", "504b03040a0000000000", "zip"],
];

it.each(archives)("names the format of %s", async (name, hex, format) => {
  folder.writeOld(name, Buffer.from(hex, "hex"));
  await expect(watch().drain()).rejects.toThrow(`${folder.path(name)} is in the ${format} format`);
});

describe('with onRecordError: "skip"', () => {
  /** What is read and what is skipped, which must not depend on the budget, nor come again after a restart. */
  async function outcome(): Promise<{ lines: string[]; skipped: object[] }> {
    const outcomes = [];
    for (const budgetBytes of [undefined, 9000]) {
      const run = watch();
      run.skipped = [];
      const lines = await run.drain(budgetBytes);
      await run.restart();
      expect(await run.drain()).toEqual([]);
      outcomes.push({ lines, skipped: run.skipped.map(({ error, ...rest }) => ({ ...rest, error: error.message })) });
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
    return outcomes[0]!;
  }

  it.each([
    ["plain text", (bytes: Buffer) => bytes],
    ["gzip", gzipSync],
  ])("reports a line with an invalid byte in %s, and reads the others", async (_, pack) => {
    const lines = numbered(2000);
    folder.writeOld("a", pack(Buffer.from(`${lines.join("\r\n")}\r\ncaf\xe9\r\nend\r\n`, "latin1")));
    const error = expect.stringContaining("is not valid utf-8");
    expect(await outcome()).toEqual({
      lines: [...lines, "end"],
      skipped: [{ file: folder.path("a"), line: 2001, record: "caf\ufffd", error }],
    });
  });

  it("reads a cut gzip file as far as its whole lines go, and the next file", async () => {
    const all = numbered(4000);
    folder.writeOld("a.gz", gzipSync(all.join("\n")).subarray(0, -2000));
    folder.writeOld("b", "next\n");
    const { lines, skipped } = await outcome();
    expect(lines.length).toBeGreaterThan(3000);
    expect(lines).toEqual([...all.slice(0, lines.length - 1), "next"]);
    expect(skipped).toEqual([{ file: folder.path("a.gz"), error: expect.stringContaining("truncated or damaged") }]);
  });

  it("reports each archive once", async () => {
    for (const [name, hex] of archives) folder.writeOld(name!, Buffer.from(hex!, "hex"));
    folder.writeOld("b", "next\n");
    expect(await outcome()).toMatchObject({ lines: ["next"], skipped: { length: archives.length } });
  });

  it("passes over a line past the limit", async () => {
    folder.writeOld("a", `one\n${"x".repeat(limits.lineBytes + 9)}\ntwo\n`);
    const error = expect.stringContaining("longer than the limit");
    expect(await outcome()).toMatchObject({ lines: ["one", "two"], skipped: [{ error }] });
  });
});

describe("copies", () => {
  it("counts different files with equal content, whatever their form", async () => {
    for (const name of ["a.log", "b.log", "part.1", "part.2"]) folder.writeOld(name, "same\n");
    folder.writeOld("c.log.gz", gzipSync("same\n"));
    const run = watch();
    expect(await run.drain()).toHaveLength(5);
    folder.copy("a.log", "d.log");
    expect(await run.drain()).toEqual(["same"]);
  });

  it("counts a line once between the copy and the truncation of a link's target", async () => {
    folder.write("pods/0.log", "one\n");
    symlinkSync("pods/0.log", folder.path("web.log"));
    const run = new SourceRun(() => textFileSource("*.log"), folder.root);
    await run.drain();
    folder.copy("pods/0.log", "pods/0.log.2");
    folder.write("pods/0.log", "two\n");
    folder.copy("pods/0.log", "pods/0.log.1");
    expect(await run.batch()).toEqual(["two"]);
    folder.write("pods/0.log", "three\n");
    letFilesSettle();
    expect(await run.drain()).toEqual(["three"]);
    expect(run.warnings).toEqual([]);
  });

  it("follows a rotation from a position that has only the fields of format 1", async () => {
    folder.write("web.log", "one\n");
    const run = watch();
    await run.drain();
    for (const [key, position] of run.positions) {
      const { v, path, identity, size, modified, offset, fingerprint } = position as Record<string, string>;
      if (path) run.positions.set(key, { v, path, identity, size, modified, offset, fingerprint });
    }
    await run.restart();
    folder.write("web.log.1.gz", gzipSync("one\ntwo\n"));
    folder.write("web.log", "three\n");
    letFilesSettle();
    expect((await run.drain()).sort()).toEqual(["three", "two"]);
  });
});
