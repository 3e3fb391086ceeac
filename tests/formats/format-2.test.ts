/*
 * The files in 2/ were written by the first release of format 2, and must open in every later one: never write them
 * again. The stores keep format 2 as they keep format 1, so these hold only what a store is given.
 *
 * checkpoint.json has two commits of 2/job.ts, and then a send of ["kept"] with the id "first", at the time 2000.
 * changes.block is a block of postgresSource, with a snapshot and one change of each kind.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { buildGraph } from "../../packages/api/src/index.js";
import { createJobHandle } from "../../packages/client/src/index.js";
import { runInProcess } from "../../packages/millrace/src/in-process.js";
import { linkToLocalJob } from "../../packages/millrace/src/local-job.js";
import { postgresSource } from "../../packages/millrace/src/postgres.js";
import { createLogger } from "../../packages/runtime/src/index.js";
import { createMemoryStore } from "../../packages/store/src/index.js";
import { jobFor } from "./2/job.js";

const stored = (name: string) => readFileSync(join(import.meta.dirname, "2", name));

async function openCheckpoint() {
  const { fields, blobs, contents } = JSON.parse(stored("checkpoint.json").toString());
  const store = createMemoryStore();
  await store.claim("format", 1, "empty");
  await store.putBlobs("format", new Map(contents.map(([name, text]) => [name, Buffer.from(text, "base64")])));
  await store.update("format", {
    epoch: 1,
    from: "empty",
    to: "filled",
    fields: new Map(fields),
    blobs: new Map(blobs),
  });
  return store;
}

it("resumes every kind of event-time state, and an inbox with its ids", async () => {
  const shown: Record<string, string[]> = {};
  const job = jobFor((name, record) => (shown[name] ??= []).push(JSON.stringify(record).replaceAll('"', "")));
  const spec = { name: job.name, params: {}, directory: "." };
  const [graph, store] = [buildGraph(job, spec), await openCheckpoint()];
  let [now, begin] = [2000, () => {}];
  const begun = new Promise<void>((resolve) => (begin = resolve));
  const setAlarm = (time: number, ring: () => void) => {
    let isSet = true;
    void begun.then(() => isSet && ((now = time), ring()));
    return () => void (isSet = false);
  };
  const { run, ended } = await runInProcess({
    ...{ graph, spec, store, epoch: 2, clock: { now: () => now, setAlarm }, log: createLogger("silent") },
    limits: { batches: 2, flush: "last-batch" },
  });
  await createJobHandle(
    linkToLocalJob(graph, store, () => run),
    1000,
  ).send("inbox", ["again"], { id: "first" });
  begin();
  expect(await ended).toEqual({ kind: "stopped" });
  for (const records of Object.values(shown)) records.sort();
  expect(shown).toEqual({
    calendar: ["[a,{start:0,end:86400000,value:108}]", "[b,{start:0,end:86400000,value:26}]"],
    dedupe: ["[a,14]", "[a,31]"],
    inbox: ["kept"],
    interval: ["[a,[25,27]]", "[a,[25,27]]", "[a,[31,null]]", "[b,[26,null]]"],
    latest: ["[a,[14,2]]", "[a,[25,24]]", "[a,[25,24]]", "[a,[31,27]]", "[b,[26,null]]"],
    process: ["[a,31,[1,12,25,25,31],[[1,true],[12,false],[25,true],[31,true]]]", "[b,26,[26],[[26,false]]]"],
    session: ["[a,{start:25,end:39,value:3}]", "[b,{start:26,end:34,value:1}]"],
    sliding: [
      "[a,{start:10,end:30,value:[12,14,25,25]}]",
      "[a,{start:20,end:40,value:[25,25,31]}]",
      "[a,{start:30,end:50,value:[31]}]",
      "[b,{start:10,end:30,value:[26]}]",
      "[b,{start:20,end:40,value:[26]}]",
    ],
    tumbling: [
      "[a,{start:10,end:20,value:2}]",
      "[a,{start:20,end:30,value:2}]",
      "[a,{start:30,end:40,value:1}]",
      "[b,{start:20,end:30,value:1}]",
    ],
  });
});

it("reads the changes that postgresSource has stored", async () => {
  const source = postgresSource({ url: "postgres://localhost/none", tables: "t" });
  const changes: unknown[] = [];
  for await (const chunk of source.read(["id"], { directory: ".", readBlocks: async () => [stored("changes.block")] }))
    changes.push(...chunk);
  const [first, second] = [
    { id: 1, tags: ["a\tb"] },
    { id: 2, tags: null },
  ];
  expect(changes).toEqual([
    { table: "t", op: "snapshot", row: first, time: 10 },
    { table: "t", op: "insert", row: second, time: 20 },
    { table: "t", op: "update", row: { ...first, id: 3 }, before: first, time: 20 },
    { table: "t", op: "delete", before: second, time: 20 },
    { table: "t", op: "truncate", time: 20 },
  ]);
});
