import { gzipSync } from "node:zlib";
import { beforeEach, expect, it } from "vitest";
import { tailFileSource, textFileSource } from "../src/index.js";
import { tuning } from "../src/tuning.js";
import { holdClock, letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

let folder: ScratchFolder;

beforeEach(() => {
  folder = new ScratchFolder();
  holdClock();
});

/** A run in which the driver gives each lane the bytes in `shares`, or else all that it has. */
function paced(shares: Record<string, number> = {}, source = () => textFileSource(".")): SourceRun<string> {
  const run = new SourceRun(source, folder.root);
  run.pace = (lanes) => lanes.map(({ lane, unreadBytes }) => shares[lane] ?? unreadBytes);
  return run;
}

async function batch(run: SourceRun<string>) {
  const range = await run.plan();
  const records = await run.read(range);
  run.commit(range);
  return { records, ...range.lanes };
}

it("reads each file's share, and packs only the files that it finishes", async () => {
  for (const name of ["a", "b", "c", "d"]) folder.writeOld(name, `${name}1\n${name}2\n`);
  expect(await batch(paced({ a: 0, b: 1 }))).toEqual({
    records: ["b1", "c1", "c2", "d1", "d2"],
    ofSplits: ["b", null],
    waiting: ["a", "b"],
  });
});

it("gets lines from a gzip file's first share, however small", async () => {
  const lines = Array.from({ length: 5000 }, (_, at) => `line ${at ** 3}`);
  folder.writeOld("a.gz", gzipSync(lines.join("\n")));
  const { records, waiting } = await batch(paced({ "a.gz": 1 }));
  expect(records.length).toBeGreaterThan(10);
  expect(records.length).toBeLessThan(500);
  expect(waiting).toEqual(["a.gz"]);
});

it("holds a lane for half a line only until the file has settled", async () => {
  folder.write("a", "one\ntw");
  const run = paced();
  expect(await batch(run)).toMatchObject({ records: ["one"], waiting: ["a"] });
  expect(await batch(run)).toMatchObject({ records: [], waiting: ["a"] });
  letFilesSettle();
  expect(await batch(run)).toMatchObject({ records: ["tw"], waiting: [] });
});

it("does not give a file the lane of the one whose name it took", async () => {
  folder.write("web.log", "one\ntwo\n");
  const newLane = "web.log (new at 1970-01-01T00:00:02.000Z)";
  const run = paced({ "web.log": 1, [newLane]: 1, "web.log.1": 0 });
  await batch(run);
  folder.rename("web.log", "web.log.1");
  folder.write("web.log", "three\nfour\nfive\n");
  expect((await batch(run)).waiting.sort()).toEqual([newLane, "web.log.1"]);
  expect((await batch(run)).waiting.sort()).toEqual(["web.log", "web.log.1"]);
});

it("gives no lane to a copy of a log that is still there", async () => {
  folder.write("web.log", "one\ntwo\nthree\n");
  const run = paced({ "web.log": 1 });
  await batch(run);
  folder.copy("web.log", "web.log.1");
  expect(await batch(run)).toMatchObject({ records: ["two"], waiting: ["web.log"] });
});

it("holds nothing for the half line of a live log, which tailFile would wait for without end", async () => {
  folder.write("app.log", "one\ntw");
  expect(await batch(paced({}, () => tailFileSource("app.log")))).toEqual({
    records: ["one"],
    ofSplits: ["app.log"],
    waiting: [],
  });
});

it("holds tailFile's lane through a graceful stop that leaves part of the log unread", async () => {
  folder.write("app.log", "");
  const run = paced({}, () => tailFileSource("app.log"));
  await batch(run);
  folder.append("app.log", Buffer.alloc(tuning.receiverBytes + tuning.splitBytes, `${"x".repeat(1023)}\n`));
  await (await run.open()).stopReceiving();
  expect(await run.plan(Infinity)).toMatchObject({ drained: true, lanes: { waiting: ["app.log"] } });
});
