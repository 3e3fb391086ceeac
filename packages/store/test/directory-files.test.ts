import { spawnSync } from "node:child_process";
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test, type TestContext } from "vitest";
import { openStore, type Store } from "../src/index.js";
import { blobsNamed, bytesOf, failureOf, open, step, tempFolder } from "./fixtures.js";

const headerBytes = 32;
const jobFolder = (folder: string): string => join(folder, "millrace-store", "jobs", "job.job");

/** A store at revision r2, with its manifest file as it was before and after that update. */
async function twoUpdates(): Promise<{ folder: string; store: Store; path: string; before: Buffer; after: Buffer }> {
  const folder = await tempFolder();
  const path = join(jobFolder(folder), "manifest");
  const store = await open(folder);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a"));
  await store.update("job", step("r0", "r1", { x: "1" }, { a: "" }));
  const before = await readFile(path);
  await store.update("job", step("r1", "r2", { x: "2" }));
  return { folder, store, path, before, after: await readFile(path) };
}

async function smallDisk(context: TestContext): Promise<string> {
  const folder = await tempFolder();
  const { status } = spawnSync("mount", ["-t", "tmpfs", "-o", "size=512k", "tmpfs", folder]);
  if (status !== 0) context.skip("a small disk needs the right to mount a tmpfs");
  onTestFinished(() => void spawnSync("umount", [folder]));
  return folder;
}

test("a record torn at any byte is ignored, and can be written again", async () => {
  const { store, path, before, after } = await twoUpdates();
  const record = after.subarray(before.length);
  for (let length = 0; length < record.length; length++) {
    // After a power cut, a file can also have its new length without its new bytes.
    for (const zeros of [0, record.length - length]) {
      await writeFile(path, Buffer.concat([before, record.subarray(0, length), Buffer.alloc(zeros)]));
      expect((await store.read("job"))?.revision).toBe("r1");
    }
    expect(await store.update("job", step("r1", "r2", { x: "2" }))).toEqual({ kind: "applied" });
    expect(await readFile(path)).toEqual(after);
  }
});

test("a whole record counts, wherever the header's update was torn", async () => {
  const { folder, path, before, after } = await twoUpdates();
  for (let length = 0; length <= headerBytes; length++) {
    await writeFile(
      path,
      Buffer.concat([after.subarray(0, length), before.subarray(length, headerBytes), after.subarray(headerBytes)]),
    );
    const store = await open(folder);
    expect((await store.read("job"))?.fields.get("x")).toBe("2");
    expect(await store.update("job", step("r1", "r2", { x: "2" }))).toEqual({ kind: "applied" });
    expect(await readFile(path)).toEqual(after);
  }
});

test("a flipped bit never gives another manifest, and in any record it is damage", async () => {
  const { store, path, after } = await twoUpdates();
  const manifest = await store.read("job");
  for (let position = 0; position < after.length; position++) {
    await writeFile(path, after.with(position, after[position]! ^ 1));
    // The file's id and its mark hold none of the manifest.
    if (position >= 12 && position < headerBytes) expect(await store.read("job")).toEqual(manifest);
    else expect(await failureOf(store.read("job"))).toMatch(/^corrupt: /);
  }
});

test("losing acknowledged bytes is damage, even at the end of a record", async () => {
  const { store, path, after } = await twoUpdates();
  for (let length = 0; length < after.length; length++) {
    await writeFile(path, after.subarray(0, length));
    expect(await failureOf(store.read("job"))).toMatch(/^corrupt: The checkpoint of job job .*millrace rm job/);
  }
});

test.each([
  ["damaged", (path: string) => writeFile(path, "nonsense")],
  ["missing", (path: string) => rm(path)],
])("a job whose manifest is %s is listed, cannot be claimed, and can be removed", async (_, harm) => {
  const { folder, store, path } = await twoUpdates();
  await harm(path);
  expect(await store.listJobs()).toEqual(["job"]);
  expect(await failureOf(store.claim("job", 2, "s0"))).toMatch(/^corrupt: /);
  expect(await failureOf(store.collect("job", "r2"))).toMatch(/^corrupt: /);
  expect(await store.remove("job", 2)).toBe("removed");
  expect(await readdir(join(folder, "millrace-store", "jobs"))).toEqual([]);
});

test("a newer format is refused, and not removed", async () => {
  const { folder, store, path, after } = await twoUpdates();
  const upgrade = /^corrupt: .* has format 2, .* Upgrade Millrace\.$/;
  await writeFile(path, after.with(8, 2));
  expect(await failureOf(store.read("job"))).toMatch(upgrade);
  expect(await failureOf(store.remove("job", 1))).toMatch(upgrade);
  await writeFile(join(folder, "millrace-store", "format"), "2\n");
  expect(await failureOf(openStore(folder))).toMatch(upgrade);
  expect(await failureOf(store.lead("a", 1000))).toMatch(upgrade);
});

test("a manifest of format 1 reads as it was written", async () => {
  const { store, path } = await twoUpdates();
  const file = [
    Buffer.from("6d696c6c726163650100000000010203040506076c000000000000009d6a66e2", "hex"),
    Buffer.from("6fd26a0d44000000", "hex"),
    Buffer.from('{"epoch":7,"revision":"r","fields":[["x","é"]],"blobs":[["a","A"]]}'),
  ];
  await writeFile(path, file);
  expect(await store.read("job")).toEqual({
    revision: "r",
    fields: new Map([["x", "é"]]),
    blobs: new Map([["a", "A"]]),
  });
  expect(await store.claim("job", 6, "s")).toBe("fenced");
});

test("a small update appends a small record, and folding bounds the file", async () => {
  const { folder, store, path } = await twoUpdates();
  await store.update("job", step("r2", "s0", { big: "b".repeat(300_000) }));
  const folded = await stat(path);
  await store.update("job", step("s0", "s1", { x: "3" }));
  const appended = await stat(path);
  expect([appended.ino, appended.size - folded.size]).toEqual([folded.ino, 67]);
  for (let count = 1; count < 60; count++) {
    await store.update("job", step(`s${count}`, `s${count + 1}`, { x: String(count).padEnd(50_000) }));
    expect((await stat(path)).size).toBeLessThan(710_000);
  }
  expect((await (await open(folder)).read("job"))?.fields.get("x")?.trim()).toBe("59");
});

test("a removal that was cut short counts, and the next leader finishes it", async () => {
  const { folder, store, path } = await twoUpdates();
  await rename(path, join(jobFolder(folder), "removed"));
  expect(await store.listJobs()).toEqual([]);
  expect(await store.read("job")).toBeUndefined();
  await store.lead("a", 1000);
  expect(await readdir(join(folder, "millrace-store", "jobs"))).toEqual([]);
});

test("blobs that are written during a removal do not outlive it", async () => {
  const folder = await tempFolder();
  const [driver, executor] = [await open(folder), await open(folder)];
  for (let round = 0; round < 20; round++) {
    await driver.claim("job", 1, "r0");
    const blobs = blobsNamed(...Array.from({ length: 2 * round + 1 }, (_, index) => `b${index}`));
    await Promise.all([executor.putBlobs("job", blobs), driver.remove("job", 1)]);
    expect(await readdir(join(folder, "millrace-store", "jobs"))).toEqual([]);
  }
});

test("files that are not the store's are left alone", async () => {
  const { folder, store } = await twoUpdates();
  const inside = ["locks/notes", "jobs/notes.job", "jobs/job.job/notes.tmp", "jobs/job.job/blobs/notes"];
  const paths = ["jobs/a", "lease", ...inside.map((path) => `millrace-store/${path}`)].map((path) =>
    join(folder, path),
  );
  await mkdir(join(folder, "jobs"));
  for (const path of paths) await writeFile(path, "mine");
  await store.lead("a", 1000);
  expect(await store.collect("job", "r2")).toBe(0);
  await store.remove("job", 1);
  expect(await store.listJobs()).toEqual([]);
  for (const path of paths) expect(await readFile(path, "utf8")).toBe("mine");
});

test("a full disk refuses writes whole, keeps the lease, and can be cleared", async (context) => {
  const folder = await smallDisk(context);
  const store = await open(folder);
  const leadership = await store.lead("a", 1000);
  for (const job of ["job", "other"]) await store.claim(job, 1, "r0");
  await store.putBlobs("job", blobsNamed("a", "spare"));
  await store.putBlobs("other", new Map([["large", new Uint8Array(200_000)]]));
  await store.update("job", step("r0", "r1", { x: "1" }, { a: "" }));
  await expect(writeFile(join(folder, "ballast"), new Uint8Array(1_000_000))).rejects.toThrow("ENOSPC");

  const large = step("r1", "r2", { x: "2".repeat(50_000) }, { a: null });
  expect(await failureOf(store.update("job", large))).toMatch(/^unavailable: The disk .* is full/);
  expect(await failureOf(store.putBlobs("job", blobsNamed("b")))).toMatch(/^unavailable: The disk .* is full/);
  expect((await (await open(folder)).read("job"))?.fields.get("x")).toBe("1");
  expect(await store.getBlobs("job", ["a", "b"])).toEqual([bytesOf("a"), undefined]);
  expect(await store.lead("a", 1000)).toEqual(leadership);
  await store.pin("other", "reader", 1000);
  expect(await store.collect("job", "r1")).toBe(1);
  expect(await store.remove("other", 1)).toBe("removed");
  expect(await store.update("job", large)).toEqual({ kind: "applied" });
});

test("a read-only disk is refused on opening", async (context) => {
  const folder = await smallDisk(context);
  expect(spawnSync("mount", ["-o", "remount,ro", folder]).status).toBe(0);
  expect(await failureOf(openStore(join(folder, "state")))).toMatch(/^usage: .* cannot be written \(EROFS\)/);
});
