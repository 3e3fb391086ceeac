import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Leadership, Store } from "../src/index.js";
import { useActors } from "./actors.js";
import { bytesOf, eventually, open, step, tempFolder } from "./fixtures.js";

const actors = useActors();

/** Starts processes that all try for the lease at once, and gives each with its answer. */
async function race(folder: string, names: string[]) {
  const starters = names.map((name) => ({ name, ...actors.process("lead", folder, name) }));
  await eventually(() => starters.forEach(({ reports }) => expect(reports).toHaveLength(1)));
  for (const { child } of starters) child.stdin!.write("go\n");
  await eventually(() => starters.forEach(({ reports }) => expect(reports).toHaveLength(2)));
  return starters.map((starter) => ({ ...starter, leadership: starter.reports[1] as Leadership }));
}

/** The count in the manifest, after checking that its fields and blob are of one revision. */
async function wholeCount(store: Store): Promise<number> {
  await store.pin("job", "test", 60_000);
  const { fields, blobs } = (await store.read("job"))!;
  const count = fields.get("count")!;
  expect(fields.get("padding") === `${count} `.repeat(10_000)).toBe(true);
  expect(await store.getBlobs("job", [...blobs.keys()])).toEqual([bytesOf(count)]);
  await store.pin("job", "test", 0);
  return Number(count);
}

test.each([
  ["short", "state"],
  ["too long for a socket", "long-".repeat(40)],
])("a live or frozen process keeps the lease, and a killed one does not (path %s)", async (_, name) => {
  const folder = join(await tempFolder(), name);
  const [first] = await race(folder, ["first"]);
  const store = await open(folder);
  const taken = { kind: "taken", holder: "first" };
  expect(await store.lead("second", 1000)).toEqual(taken);
  first!.child.kill("SIGSTOP");
  expect(await store.lead("second", 1000)).toEqual(taken);
  await first!.kill();
  const { epoch } = first!.leadership as { epoch: number };
  expect(await store.lead("second", 1000)).toEqual({ kind: "leader", epoch: expect.toSatisfy((next) => next > epoch) });
  await store.close();
  expect(await readdir(join(folder, "millrace-store", "locks"))).toEqual([]);
});

test("of processes that start together, one wins, on a new folder and over a stale lock", async () => {
  const folder = join(await tempFolder(), "state");
  for (let round = 0; round < 2; round++) {
    const starters = await race(folder, ["a", "b", "c", "d"]);
    const winners = starters.filter(({ leadership }) => leadership.kind === "leader");
    expect(winners).toHaveLength(1);
    expect(starters.map(({ leadership }) => leadership).filter(({ kind }) => kind === "taken")).toEqual(
      Array(3).fill({ kind: "taken", holder: winners[0]!.name }),
    );
    await Promise.all(starters.map((starter) => starter.kill()));
  }
});

test("a holder whose folder was deleted takes the lease again, with its epoch", async () => {
  const folder = join(await tempFolder(), "state");
  const store = await open(folder);
  const leadership = await store.lead("a", 1000);
  await rm(folder, { recursive: true });
  expect(await store.lead("a", 1000, (leadership as { epoch: number }).epoch)).toEqual(leadership);
  expect(await (await open(folder)).lead("b", 1000)).toMatchObject({ kind: "taken", holder: "a" });
});

test("a reader sees whole revisions, and killing the writer loses no acknowledged one", async () => {
  const folder = await tempFolder();
  const store = await open(folder);
  for (let round = 0; round < 5; round++) {
    const writer = actors.process("count", folder, `w${round}`);
    await eventually(() => expect(writer.reports.length).toBeGreaterThan(0));
    while (writer.reports.length < 20) await wholeCount(store);
    await writer.kill();
    expect((await wholeCount(store)) - (writer.reports.at(-1) as number)).toBeOneOf([0, 1]);
  }
});

test("a thread's claim stops the thread before it, and a terminated thread leaves no lock in the way", async () => {
  const folder = await tempFolder();
  const threads = [];
  for (let round = 0; round < 4; round++) {
    const thread = actors.thread("count", folder, `t${round}`);
    await eventually(() => expect(thread.reports.length).toBeGreaterThan(5));
    if (round > 0) expect(await threads.at(-1)!.ended).toBe(0);
    threads.push(thread);
  }
  await threads.at(-1)!.kill();
  const counts = threads.flatMap(({ reports }) => reports);
  expect(counts).toEqual(counts.map((_, index) => index + 1));
  expect(await (await open(folder)).claim("job", 2, "next")).toMatchObject({ revision: "next" });
});

test("of stores that update from one revision at once, one succeeds", async () => {
  const folder = await tempFolder();
  const stores = await Promise.all([0, 1, 2, 3].map(() => open(folder)));
  for (let round = 0; round < 10; round++) {
    await stores[0]!.claim("job", 1, `r${round}`);
    const results = await Promise.all(
      stores.map((store, index) => store.update("job", step(`r${round}`, `s${round}-${index}`))),
    );
    expect(results.map(({ kind }) => kind).sort()).toEqual(["applied", "diverged", "diverged", "diverged"]);
  }
});
