import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import type { Store } from "../src/index.js";
import { blobsNamed, bytesOf, eventually, failureOf, step } from "./fixtures.js";

const applied = { kind: "applied" };
const hourMs = 3_600_000;

/** What every store must do. `create` gives an empty one. */
export function storeContract(create: () => Promise<Store>, leaseExpires: boolean): void {
  const inAnHour = { at: expect.any(Number), inMs: expect.toSatisfy((ms) => ms > hourMs / 2 && ms <= hourMs) };

  async function claimed(): Promise<Store> {
    const store = await create();
    await store.claim("job", 1, "r0");
    return store;
  }

  async function epochOf(store: Store, holder: string, ttlMs = hourMs, held?: number): Promise<number> {
    const leadership = await store.lead(holder, ttlMs, held);
    if (leadership.kind !== "leader") throw new Error(`${leadership.holder} has the lease`);
    return leadership.epoch;
  }

  test("one holder has the lease, and the epoch rises when the holder changes", async () => {
    const store = await create();
    const first = await epochOf(store, "a");
    expect(await epochOf(store, "a", hourMs, first)).toBe(first);
    expect(await epochOf(store, "a")).toBe(first);
    await store.resign("b");
    const end = leaseExpires ? inAnHour : undefined;
    expect(await store.lead("b", hourMs)).toEqual({ kind: "taken", holder: "a", end });
    await store.resign("a");
    const second = await epochOf(store, "b");
    expect(second).toBeGreaterThan(first);
    await store.resign("b");
    expect(await epochOf(store, "a", hourMs, first)).toBeGreaterThan(second);
  });

  test("a holder keeps its epoch in a store that has forgotten it, and the next exceeds it", async () => {
    const store = await create();
    const held = 2 ** 52 + 1;
    expect(await epochOf(store, "a", hourMs, held)).toBe(held);
    await store.resign("a");
    expect(await epochOf(store, "b")).toBe(held + 1);
  });

  test.runIf(leaseExpires)("a lease runs out, and keeps its epoch only if nobody took over", async () => {
    const store = await create();
    const first = await epochOf(store, "a", 0);
    expect(await epochOf(store, "a", 30, first)).toBe(first);
    expect(await eventually(() => epochOf(store, "b"))).toBeGreaterThan(first);
    expect(await store.lead("a", hourMs, first)).toEqual({ kind: "taken", holder: "b", end: inAnHour });
  });

  test.runIf(leaseExpires)(
    "a caller that leaves expired leases alone takes a lease that was given up, but none that ran out",
    async () => {
      const store = await create();
      const first = await epochOf(store, "a", 0);
      const ask = (): Promise<any> => store.lead("b", hourMs, undefined, true);
      const { end, ...taken } = await ask();
      expect(taken).toEqual({ kind: "taken", holder: "a" });
      expect(end.inMs).toBeLessThanOrEqual(0);
      expect((await ask()).end.at).toBe(end.at);
      expect(await epochOf(store, "a", hourMs, first)).toBe(first);
      expect((await ask()).end.at).toBeGreaterThanOrEqual(end.at + hourMs);
      await store.resign("a");
      expect(await ask()).toMatchObject({ kind: "leader" });
    },
  );

  test("an unknown job has nothing, and keeps nothing", async () => {
    const store = await create();
    await store.putBlobs("job", blobsNamed("a"));
    await store.pin("job", "reader", hourMs);
    expect(await store.read("job")).toBeUndefined();
    expect(await store.update("job", step("r0", "r1"))).toEqual({ kind: "diverged" });
    expect(await store.collect("job", "r0")).toBe(0);
    expect(await store.listJobs()).toEqual([]);
    expect(await store.claim("job", 1, "r0")).toEqual({ revision: "r0", fields: new Map(), blobs: new Map() });
    expect(await store.getBlobs("job", ["a"])).toEqual([undefined]);
    expect(await store.remove("other", 1)).toBe("removed");
  });

  test("updates set and delete fields, and name and drop blobs", async () => {
    const store = await claimed();
    await store.putBlobs("job", blobsNamed("a", "b"));
    expect(await store.update("job", step("r0", "r1", { x: "1", y: "2" }, { a: "A", b: "B" }))).toEqual(applied);
    const before = await store.read("job");
    expect(await store.update("job", step("r1", "r2", { x: null, y: "3", z: null }, { a: null }))).toEqual(applied);
    expect(await store.read("job")).toEqual({
      revision: "r2",
      fields: new Map([["y", "3"]]),
      blobs: new Map([["b", "B"]]),
    });
    expect(await store.getBlobs("job", ["b", "a", "b"])).toEqual([bytesOf("b"), undefined, bytesOf("b")]);
    expect(before?.fields.get("x")).toBe("1");
  });

  test("only the last update can be repeated", async () => {
    const store = await claimed();
    const first = step("r0", "r1", { x: "1" });
    await store.update("job", first);
    expect(await store.update("job", first)).toEqual(applied);
    await store.update("job", step("r1", "r2", { x: "2" }));
    expect(await store.update("job", first)).toEqual({ kind: "diverged" });
    expect((await store.read("job"))?.fields.get("x")).toBe("2");
  });

  test("an update that names a missing blob changes nothing", async () => {
    const store = await claimed();
    await store.putBlobs("job", blobsNamed("a", "b"));
    await store.update("job", step("r0", "r1", {}, { a: "" }));
    const result = await store.update("job", step("r1", "r2", { x: "1" }, { a: null, b: "", c: "" }));
    expect(result).toEqual({ kind: "missing-blob", name: "c" });
    expect(await store.read("job")).toEqual({ revision: "r1", fields: new Map(), blobs: new Map([["a", ""]]) });
    expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("a")]);
  });

  test("a claim shuts out every earlier claimant", async () => {
    const store = await claimed();
    await store.update("job", step("r0", "r1", { x: "1" }));
    expect(await store.claim("job", 1, "s0")).toEqual({
      revision: "s0",
      fields: new Map([["x", "1"]]),
      blobs: new Map(),
    });
    expect(await store.update("job", step("r1", "r2"))).toEqual({ kind: "diverged" });
    await store.claim("job", 10, "t0");
    expect(await store.update("job", step("t0", "t1", {}, {}, 9))).toEqual({ kind: "fenced" });
    expect(await store.claim("job", 9, "u0")).toBe("fenced");
    expect(await store.remove("job", 9)).toBe("fenced");
    expect((await store.read("job"))?.revision).toBe("t0");
    expect(await store.listJobs()).toEqual(["job"]);
  });

  test("of updates that race from one revision, one applies", async () => {
    const store = await claimed();
    const results = await Promise.all(["a", "b", "c"].map((to) => store.update("job", step("r0", to))));
    expect(results.map(({ kind }) => kind).sort()).toEqual(["applied", "diverged", "diverged"]);
  });

  test("any text survives", async () => {
    const store = await claimed();
    const texts = ["", "__proto__", "a\r\nb", "\0", '\0"x"', "é😀", "\ud800", "\udc00", "\ufffd", "\ufeff", "1e14"];
    const fields = new Map(texts.map((text) => [text, text]));
    await store.update("job", { ...step("r0", "r1"), fields });
    expect((await store.read("job"))?.fields).toEqual(fields);
  });

  test("an update can carry 100,000 fields", async () => {
    const store = await claimed();
    const names = Array.from({ length: 100_000 }, (_, index) => `file-${index}`);
    await store.update("job", { ...step("r0", "r1"), fields: new Map(names.map((name) => [name, `${name}!`])) });
    await store.update("job", {
      ...step("r1", "r2"),
      fields: new Map(names.slice(0, 30_001).map((name) => [name, null])),
    });
    const { fields } = (await store.read("job"))!;
    expect(fields.size).toBe(69_999);
    expect(names.slice(30_001).filter((name) => fields.get(name) !== `${name}!`)).toEqual([]);
  });

  test("blobs keep their bytes, whether empty, large, many or part of a buffer", async () => {
    const store = await claimed();
    const large = new Uint8Array(randomBytes(8 * 1024 * 1024 + 1));
    const blobs = blobsNamed(...Array.from({ length: 70 }, (_, index) => `small-${index}`));
    blobs.set("large", large).set("view", large.subarray(5, 300)).set("empty", new Uint8Array());
    await store.putBlobs("job", blobs);
    await store.putBlobs("job", new Map());
    const expected = [...blobs.values()].map((bytes) => Buffer.from(bytes));
    large.fill(0);
    const found = await store.getBlobs("job", [...blobs.keys()]);
    expect(found.map((bytes, index) => expected[index]!.compare(bytes!))).toEqual(expected.map(() => 0));
    expect(found.filter((bytes) => bytes!.buffer.byteLength !== bytes!.length)).toHaveLength(0);
    expect(await store.getBlobs("job", [])).toEqual([]);
  });

  test("collect deletes unnamed blobs, at the current revision only", async () => {
    const store = await claimed();
    await store.putBlobs("job", blobsNamed("a", "b", "c"));
    await store.update("job", step("r0", "r1", {}, { b: "" }));
    expect(await store.collect("job", "r0")).toBe(0);
    expect(await store.collect("job", "r1")).toBe(2);
    expect(await store.getBlobs("job", ["a", "b", "c"])).toEqual([undefined, bytesOf("b"), undefined]);
  });

  test("blobs stay until every pin is lifted or runs out", async () => {
    const store = await claimed();
    await store.putBlobs("job", blobsNamed("a"));
    await store.update("job", step("r0", "r1", {}, { a: "" }));
    await store.pin("job", "one", hourMs);
    await store.pin("job", "../two", hourMs);
    await store.update("job", step("r1", "r2", {}, { a: null }));
    await store.pin("job", "one", 0);
    expect(await store.collect("job", "r2")).toBe(0);
    expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("a")]);
    await store.pin("job", "../two", 20);
    await eventually(async () => expect(await store.collect("job", "r2")).toBe(1));
  });

  test("jobs are apart, even if only by case, and a removed one starts empty", async () => {
    const store = await create();
    const jobs = ["J".repeat(100), "Job", "job", "job.job"];
    for (const job of jobs) {
      await store.claim(job, 1, "r0");
      await store.putBlobs(job, new Map([["a", bytesOf(job)]]));
      await store.update(job, step("r0", "r1", { job }, { a: "" }));
    }
    expect(await store.listJobs()).toEqual(jobs);
    expect(await store.remove("job", 1)).toBe("removed");
    expect(await store.listJobs()).toEqual(jobs.filter((job) => job !== "job"));
    expect(await store.getBlobs("Job", ["a"])).toEqual([bytesOf("Job")]);
    expect(await store.claim("job", 1, "s0")).toEqual({ revision: "s0", fields: new Map(), blobs: new Map() });
    expect(await store.getBlobs("job", ["a"])).toEqual([undefined]);
  });

  test("names that could leave their folder or prefix are refused", async () => {
    const store = await claimed();
    for (const job of ["../x", "a}b", ""]) {
      for (const call of [store.read(job), store.claim(job, 1, "r"), store.remove(job, 1), store.collect(job, "r")].map(
        failureOf,
      )) {
        expect(await call).toMatch(/^usage: .* cannot be a job's name/);
      }
    }
    const calls = [
      store.putBlobs("job", blobsNamed("../x")),
      store.getBlobs("job", ["A"]),
      store.update("job", step("r0", "r1", {}, { "../manifest": null })),
    ];
    for (const call of calls.map(failureOf)) expect(await call).toMatch(/^usage: .* cannot be a blob's name/);
  });
}
