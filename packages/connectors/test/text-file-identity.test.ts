import { execFileSync } from "node:child_process";
import { linkSync, mkdirSync, statSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeEach, describe, expect, it } from "vitest";
import { textFileSource, type TextFileOptions } from "../src/index.js";
import { FileWatch } from "../src/text-file/file-watch.js";
import { matchFiles } from "../src/text-file/match-files.js";
import { tuning } from "../src/tuning.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun, until } from "./source-run.js";

const day = 24 * 60 * 60_000;
let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

function watch(path = "in", options?: TextFileOptions): SourceRun<string> {
  return new SourceRun(() => textFileSource(path, options), folder.root);
}

describe("which files are read", () => {
  it("reads files oldest first, and passes over hidden and temporary names", async () => {
    folder.writeOld("in/b", "b\n", 2019);
    folder.writeOld("in/a", "a\n", 2021);
    for (const name of [".x", "_SUCCESS", "x.tmp", "x.part", "x._COPYING_", "a~"]) folder.write(`in/${name}`, "no\n");
    const run = watch();
    expect(await run.drain()).toEqual(["b", "a"]);
    folder.rename("in/x.part", "in/x");
    expect(await run.batch()).toEqual(["no"]);
  });

  it.each([
    ["in/*.log", ["a"]],
    ["in/**/*.log", ["a", "c", "d"]],
    ["in/202*", ["c"]],
    ["in/*/", ["c"]],
    ["./in/{a,b}.*", ["a", "b"]],
    ["in/b.txt", ["b"]],
    ["in/_temporary/e.log", ["e"]],
    ["odd [1]", ["f"]],
  ])("takes %s", async (path, lines) => {
    const names = ["in/a.log", "in/b.txt", "in/2026/c.log", "in/2026/x/d.log", "in/_temporary/e.log", "odd [1]/f"];
    for (const [index, name] of names.entries()) folder.writeOld(name, "abcdef".charAt(index), 2000 + index);
    expect(await watch(path).drain()).toEqual(lines);
  });

  it("is not drained in a large folder before it has checked every file", async () => {
    const names = Array.from({ length: 2 * tuning.sweepFiles + 1 }, (_, index) => `in/${index}`);
    for (const name of names) folder.writeOld(name, "old\n");
    const run = watch();
    await run.batch(4 * (names.length - 1));
    const changed = names.filter((_, index) => index % 500 === 0);
    for (const name of changed) folder.append(name, "new\n");
    expect((await run.drain()).filter((line) => line === "new")).toHaveLength(changed.length);
  });

  it("waits for a folder with one warning", async () => {
    const run = watch();
    expect([await run.drain(), await run.drain()]).toEqual([[], []]);
    folder.write("in/a", "a\n");
    expect(await run.batch()).toEqual(["a"]);
    expect(run.warnings).toEqual([`${folder.path("in")} does not exist. Waiting for it to appear.`]);
  });

  it("reads a linked file once, and is not caught by a pipe or a circle of links", async () => {
    folder.write("in/a", "a\n");
    linkSync(folder.path("in/a"), folder.path("in/hard"));
    symlinkSync("a", folder.path("in/soft"));
    symlinkSync(".", folder.path("in/circle"));
    symlinkSync("nowhere", folder.path("in/broken"));
    execFileSync("mkfifo", [folder.path("in/pipe")]);
    const run = watch("in/**");
    expect(await run.drain()).toEqual(["a"]);
    folder.remove("in/a");
    expect(await run.drain()).toEqual([]);
    expect(run.warnings).toEqual([expect.stringContaining("pipe is not read")]);
  });

  it("with newFilesOnly, passes over what was there at the first start and nothing else", async () => {
    folder.write("in/old", "old\nhal");
    folder.write("in/old.gz", gzipSync("old\n"));
    const run = watch("in", { newFilesOnly: true });
    await run.open();
    folder.writeOld("in/new", "new\n");
    expect(await run.drain()).toEqual(["new"]);
    await run.restart();
    folder.writeOld("in/later", "while stopped\n");
    folder.append("in/old", "f\nappended\n");
    expect(await run.drain()).toEqual(["while stopped", "appended"]);
  });
});

describe("a file that grows", () => {
  it("gives whole lines at once, and the last line when it has settled", async () => {
    folder.write("in/a", "one\ntw");
    const run = watch();
    expect(await run.batch()).toEqual(["one"]);
    expect(await run.plan()).toMatchObject({ splits: [], drained: false, lagBytes: 2 });
    folder.append("in/a", "o\nthree");
    expect(await run.batch()).toEqual(["two"]);
    letFilesSettle();
    expect(await run.drain()).toEqual(["three"]);
    folder.append("in/a", "\r\nfour\n");
    expect(await run.drain()).toEqual(["four"]);
  });

  it("settles a file whose date is in the future", async () => {
    folder.writeOld("in/a", "a", 2099);
    const run = watch();
    expect(await run.batch()).toEqual([]);
    letFilesSettle();
    expect(await run.batch()).toEqual(["a"]);
  });

  it("plans the same lines again until they are committed", async () => {
    folder.write("in/a", "a\n");
    const run = watch();
    await run.plan();
    expect(await run.batch()).toEqual(["a"]);
    expect(await run.plan()).toEqual({ splits: [], advance: [], bytes: 0, drained: true, lagBytes: 0 });
  });
});

describe("which file is which", () => {
  it("follows a chain of renames, though all files have the same lines", async () => {
    const run = watch();
    folder.write("in/log", "same\n");
    expect(await run.drain()).toEqual(["same"]);
    folder.rename("in/log", "in/log.1");
    folder.write("in/log", "same\n");
    expect(await run.drain()).toEqual(["same"]);
    await run.restart();
    folder.append("in/log", "late\n");
    folder.rename("in/log.1", "in/log.2");
    folder.rename("in/log", "in/log.1");
    folder.write("in/log", "same\n");
    expect((await run.drain()).sort()).toEqual(["late", "same"]);
  });

  it("does not take a new file for a deleted one whose inode it may have got", async () => {
    const run = watch();
    folder.write("in/a", "same\n");
    await run.drain();
    const born = statSync(folder.path("in/a")).birthtimeMs;
    await until(() => (folder.write("clock", "tick"), statSync(folder.path("clock")).mtimeMs > born));
    folder.remove("in/a");
    folder.write("in/b", "same\n");
    expect(await run.drain()).toEqual(["same"]);
  });

  it("reads a name again that was deleted and delivered anew", async () => {
    const run = watch();
    folder.writeOld("in/a", "same\n");
    await run.drain();
    folder.write("next", "same\n");
    folder.remove("in/a");
    await run.drain();
    folder.rename("next", "in/a");
    expect(await run.drain()).toEqual(["same"]);
  });

  it("goes on in a copy of the folder at another place", async () => {
    folder.write("in/a", "one\n");
    const run = watch();
    await run.drain();
    folder.copy("in", "copy");
    folder.append("copy/a", "two\n");
    await run.restart(() => textFileSource("copy"));
    expect(await run.drain()).toEqual(["two"]);
  });

  it("goes on in a file that an editor saved, and starts over in one that was rewritten", async () => {
    folder.write("in/a", "one\n");
    const run = watch();
    await run.drain();
    folder.write("in/.a.new", "one\ntwo\n");
    folder.rename("in/.a.new", "in/a");
    expect(await run.drain()).toEqual(["two"]);
    folder.write("in/a", "other\n");
    expect(await run.drain()).toEqual(["other"]);
    expect(run.warnings).toEqual([expect.stringContaining("in/a was truncated or rewritten")]);
  });

  it("keeps positions while the folder is away or unmounted, and forgets a deleted file after a day", async () => {
    folder.write("in/a", "a\n");
    const run = watch();
    await run.drain();
    folder.rename("in", "away");
    for (const step of [() => undefined, () => mkdirSync(folder.path("in")), () => folder.copy("away", "in")]) {
      step();
      expect(await run.drain()).toEqual([]);
      run.time += 2 * day;
      expect(await run.drain()).toEqual([]);
    }
    folder.remove("in/a");
    await run.drain();
    expect(run.positions.size).toBe(2);
    run.time += day;
    await run.drain();
    expect([...run.positions.keys()]).toEqual(["folder"]);
  });

  it("does no matching for the deleted files that it remembers", async () => {
    for (const name of ["a", "b"]) folder.write(`in/${name}`, `${name}\n`);
    const run = watch();
    await run.drain();
    folder.remove("in/a");
    const missing = () => {
      const listing = new FileWatch("in", folder.root, () => {}).list();
      const request = { positions: run.positions, time: run.time, budgetBytes: 1 } as Parameters<typeof matchFiles>[1];
      return matchFiles(listing, request).missing.map(({ position }) => position.path);
    };
    expect(missing()).toEqual(["a"]);
    await run.drain();
    expect(missing()).toEqual([]);
  });

  it("does not read a file again that was moved out and back", async () => {
    folder.write("in/a", "a\n");
    const run = watch();
    await run.drain();
    folder.rename("in/a", "out");
    await run.drain();
    folder.rename("out", "in/b");
    expect(await run.drain()).toEqual([]);
  });
});

describe("between plan and read", () => {
  it("finds a file that was renamed or archived, and reads no further than planned", async () => {
    folder.write("in/a", "a\n");
    const run = watch();
    const range = await run.plan();
    folder.append("in/a", "more\n");
    folder.rename("in/a", "in/b");
    folder.write("in/a", "x\n");
    expect(await run.read(range)).toEqual(["a"]);
    mkdirSync(folder.path("in/done"));
    folder.rename("in/b", "in/done/b");
    expect(await run.read(range)).toEqual(["a"]);
  });

  it("names a file that changed or cannot be seen", async () => {
    folder.write("in/a", "a\n");
    const run = watch();
    const range = await run.plan();
    folder.write("in/a", "b\n");
    await expect(run.read(range)).rejects.toMatchObject({ kind: "input" });
    await expect(run.read(range)).rejects.toThrow(/in\/a changed after/);
    folder.remove("in");
    await expect(run.read(range)).rejects.toThrow(/in\/a into a batch, but this executor cannot find it/);
  });
});

describe("stored positions", () => {
  it("opens version 1", async () => {
    folder.write("in/a", `${"x".repeat(2999)}\nnext\n`);
    const run = watch();
    run.positions.set("folder", { v: 1, identity: "2:0" });
    const facts = { identity: "7:0", size: 3000, modified: 1 };
    run.positions.set("rs-0", { v: 1, path: "a", offset: 3000, fingerprint: "A94V3-quIfSnmkAS", ...facts });
    expect(await run.drain()).toEqual(["next"]);
  });

  it("refuses a later version", async () => {
    const run = watch();
    run.positions.set("folder", { v: 2 });
    await expect(run.plan()).rejects.toMatchObject({ kind: "corrupt" });
  });
});

it("works off a large folder in bounded batches, and still sees every change", async () => {
  const count = 5_200;
  for (let index = 0; index < count; index++) folder.writeOld(`in/${index}`, `${index}\n`);
  const run = watch();
  const first = await run.plan();
  expect([first.splits.length, first.drained]).toEqual([20, false]);
  expect(new Set(await run.drain()).size).toBe(count);
  letFilesSettle();
  expect((await run.plan()).advance).toEqual([]);
  folder.rename("in/7", "in/seven");
  folder.write("in/new", "new\n");
  expect(await run.batch()).toEqual(["new"]);
  folder.append("in/2600", "appended\n");
  expect(await run.take(1)).toEqual(["appended"]);
});
