import { statSync } from "node:fs";
import fc from "fast-check";
import { beforeEach, expect, it } from "vitest";
import { tailFileSource } from "../src/index.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

let folder: ScratchFolder;
let run: SourceRun<string>;

beforeEach(() => {
  folder = new ScratchFolder();
  run = new SourceRun(() => tailFileSource("app.log"), folder.root);
  holdClock();
});

function rotate(how: "rename" | "copytruncate", log = "app.log", generations = 0): void {
  for (let at = generations; at > 0; at--) folder.rename(`${log}.${at}`, `${log}.${at + 1}`);
  if (how === "rename") folder.rename(log, `${log}.1`);
  else folder.copy(log, `${log}.1`);
  folder.write(log, "");
}

/** File times move in steps of some milliseconds, and real rotations never share one. */
function nextFileTime(): void {
  const now = (): number => (folder.write("clock", "tick"), statSync(folder.path("clock")).mtimeMs);
  for (const start = now(); now() === start;);
}

it("waits for the log, and never takes half a line", async () => {
  expect(await run.drain()).toEqual([]);
  folder.write("app.log", "\ufeffone\r\ntw");
  letFilesSettle();
  expect(await run.drain()).toEqual(["one"]);
  await run.restart();
  folder.append("app.log", "o\r");
  expect(await run.drain()).toEqual(["two"]);
  await run.restart();
  folder.append("app.log", "\n\nthree\n");
  expect(await run.drain()).toEqual(["", "three"]);
  expect(run.warnings).toEqual([expect.stringContaining("app.log does not exist")]);
});

it("finishes a renamed log that its writer still uses, also once it is deleted", async () => {
  folder.write("app.log", "one\n");
  await run.drain();
  rotate("rename");
  letFilesSettle();
  await run.drain();
  folder.append("app.log.1", "two\n");
  folder.append("app.log", "three\n");
  expect(await run.drain()).toEqual(["two", "three"]);
  folder.append("app.log.1", "four\nlast");
  folder.remove("app.log.1");
  expect(await run.batch()).toEqual(["four"]);
  letFilesSettle();
  expect(await run.drain()).toEqual(["last"]);
  expect(run.positions.get("tail")).toMatchObject({ files: [{ offset: 6 }] });
});

it("takes unread lines from the copy, and joins a line that the truncation cut", async () => {
  folder.write("app.log", "one\n");
  await run.drain();
  folder.append("app.log", "two\nthr");
  rotate("copytruncate");
  expect(await run.drain()).toEqual(["two"]);
  await run.restart();
  folder.append("app.log", "ee\nfour\n");
  expect(await run.drain()).toEqual(["three", "four"]);
  expect(run.warnings).toEqual([]);
});

it("warns of a truncation without a copy, and replays a batch from the journal", async () => {
  folder.write("app.log", "one\n");
  const range = await run.plan();
  folder.write("app.log", "a longer line\n");
  expect(await run.read(range)).toEqual(["one"]);
  run.commit(range);
  expect(await run.drain()).toEqual(["a longer line"]);
  expect(run.warnings).toEqual([expect.stringContaining("was truncated")]);
});

it("goes on in a log that was replaced by a longer version of itself", async () => {
  folder.write("app.log", "one\n");
  await run.drain();
  folder.write("next", "one\ntwo\n");
  folder.rename("next", "app.log");
  expect(await run.drain()).toEqual(["two"]);
});

it("stores all that it has read at a graceful stop, and gives it out within the budget", async () => {
  folder.write("app.log", "");
  await run.drain();
  const lines = Array.from({ length: 100_000 }, (_, at) => `line ${at}`);
  folder.append("app.log", `${lines.join("\n")}\n`);
  await (await run.open()).stopReceiving?.();
  folder.append("app.log", "after the stop\n");
  expect(await run.plan(300_000)).toMatchObject({ drained: false, splits: [[expect.any(String)]] });
  expect((await run.drain(300_000)).join() === lines.join()).toBe(true);
  expect(run.journal.blocks()).toEqual([]);
  await run.restart();
  expect(await run.drain()).toEqual(["after the stop"]);
});

it("keeps an invalid line, with a warning", async () => {
  folder.write("app.log", Buffer.from("one\ncaf\xe9\ntwo\n", "latin1"));
  expect(await run.drain()).toEqual(["one", "caf\ufffd", "two"]);
  expect(run.warnings).toEqual([expect.stringMatching(/app\.log is not valid utf-8.*"caf\\xe9"/)]);
  await run.restart(() => tailFileSource(folder.path("app.log"), { encoding: "windows-1252" }));
  folder.append("app.log", Buffer.from("caf\xe9\n", "latin1"));
  expect(await run.drain()).toEqual(["café"]);
});

it("refuses a folder and UTF-16", async () => {
  folder.write("app.log", Buffer.from("\ufeffone\n", "utf16le"));
  await expect(run.plan()).rejects.toThrow("is in UTF-16");
  await run.restart(() => tailFileSource("."));
  await expect(run.plan()).rejects.toThrow("For a folder, use textFileStream");
});

it.each(["rename", "copytruncate"] as const)("loses and doubles nothing through %s and crashes", async (how) => {
  let runs = 0;
  const action = fc.constantFrom("write", "write", "half", "rotate", "batch", "abandon", "crash", "replay", "wait");
  const property = fc.asyncProperty(fc.array(action, { maxLength: 25, size: "max" }), async (actions) => {
    const log = `run-${runs++}/app.log`;
    const run = new SourceRun(() => tailFileSource(log), folder.root);
    folder.write(log, "");
    const lines = await run.batch();
    let text = "";
    let generations = 0;
    const write = (end: string): void => {
      const part = `${text.length}${end}`;
      folder.append(log, part);
      text += part;
    };
    for (const action of actions) {
      if (action === "write") write("\n");
      if (action === "half") write("-");
      if (action === "batch") lines.push(...(await run.batch(1)));
      if (action === "abandon") await run.plan();
      if (action === "crash") await run.restart();
      if (action === "wait") letFilesSettle();
      if (action === "rotate") {
        if (how === "rename" && text.endsWith("-")) write("\n");
        nextFileTime();
        rotate(how, log, generations++);
        nextFileTime();
      }
      if (action === "replay") {
        const range = await run.plan();
        await run.restart();
        lines.push(...(await run.read(range)));
        run.commit(range);
      }
    }
    write("\n");
    lines.push(...(await run.drain()));
    await run.restart();
    expect(lines).toEqual(text.split("\n").slice(0, -1));
    expect(run.journal.blocks()).toEqual([]);
  });
  await fc.assert(property, { seed: 20_260_102, numRuns: 100 });
});
