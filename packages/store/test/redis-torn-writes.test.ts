import { readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Store } from "../src/index.js";
import { blobsNamed, bytesOf, eventually, open, step } from "./fixtures.js";
import { command, redis } from "./servers.js";

// Redis skips a transaction that a crash has torn, but leaves its first commands in the file, and the restart after
// that applies them.

type Steps = (store: Store) => Promise<unknown>;

/** Tears the transaction of `torn` in each of its commands, and gives the store after `after` and one more restart. */
async function* tears(before: Steps, torn: Steps, after: Steps) {
  const server = await redis("--appendfsync", "always");
  const file = server.appendOnlyFile;
  const store = await open(server.url);
  const restart = () => server.restart().then(() => eventually(() => store.listJobs()));
  await before(store);
  const start = statSync(file).size;
  await torn(store);
  const written = readFileSync(file, "latin1");
  const commands = [...written.matchAll(/\*\d+\r\n\$\d+\r\n(\w+)/g)].filter(({ index }) => index >= start);
  expect(commands.at(-1)![1]).toBe("EXEC");

  for (const { index, 1: name } of commands) {
    await server.kill();
    writeFileSync(file, written.slice(0, index + 9), "latin1");
    await restart();
    await after(store);
    await restart();
    yield { store, at: `${name} at ${index}`, keys: () => command(server, "keys", "*{job}*") };
  }
}

const manifest = (revision: string, fields: object, blobs: object) => ({
  revision,
  fields: new Map(Object.entries(fields)),
  blobs: new Map(Object.entries(blobs)),
});

async function committed(store: Store): Promise<void> {
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a", "b"));
  await store.update("job", step("r0", "r1", { commit: "1", plan: "2" }, { a: "first" }));
}
const commit: Steps = (store) =>
  store.update("job", step("r1", "r2", { commit: "2", plan: null, more: "" }, { a: null, b: "second" }));
const claimed: Steps = (store) => store.claim("job", 1, "r1").then(() => store.putBlobs("job", blobsNamed("b")));
const tornClaim: Steps = (store) => store.claim("job", 2, "t0");
const claim: Steps = (store) => store.claim("job", 3, "s0");
const otherJob: Steps = (store) => store.claim("other", 1, "r0").then(() => store.claim("other", 1, "r1"));

test("a torn update that its driver repeats stands whole", async () => {
  for await (const { store, at } of tears(committed, commit, commit)) {
    expect(await store.read("job"), at).toEqual(manifest("r2", { commit: "2", more: "" }, { b: "second" }));
    expect(await store.getBlobs("job", ["b"]), at).toEqual([bytesOf("b")]);
  }
});

test("a torn update leaves nothing in the manifest of the next driver", async () => {
  for await (const { store, at } of tears(committed, commit, claim)) {
    expect(await store.read("job"), at).toEqual(manifest("s0", { commit: "1", plan: "2" }, { a: "first" }));
    // The manual names this limit: the blobs that an update drops are deleted last, and no claim brings them back.
    if (!at.startsWith("EXEC")) expect(await store.getBlobs("job", ["a"]), at).toEqual([bytesOf("a")]);
  }
});

test("a torn first update leaves nothing either", async () => {
  for await (const { store, at } of tears(claimed, commit, claim))
    expect(await store.read("job"), at).toEqual(manifest("s0", {}, {}));
});

test("a torn update that no driver follows is absent, whole or reported, and never in part", async () => {
  // Its first command changes the size of no hash.
  const sameSize: Steps = (store) => store.update("job", step("r1", "r2", { commit: "2" }, { a: null, b: "second" }));
  const whole = [
    manifest("r1", { commit: "1", plan: "2" }, { a: "first" }),
    manifest("r2", { commit: "2", plan: "2" }, { b: "second" }),
  ];
  for await (const { store, at } of tears(committed, sameSize, otherJob)) {
    const found = await store.read("job").catch((error) => error.kind);
    if (found !== "corrupt") expect(found, at).toEqual(whole[found.revision === "r1" ? 0 : 1]);
  }
});

test("a torn claim harms neither the driver before it nor a later one", async () => {
  for await (const { store, at } of tears(committed, tornClaim, commit))
    expect(await store.read("job"), at).toEqual(manifest("r2", { commit: "2", more: "" }, { b: "second" }));
  for await (const { store, at } of tears(committed, tornClaim, (store) => commit(store).then(() => claim(store))))
    expect(await store.read("job"), at).toEqual(manifest("s0", { commit: "2", more: "" }, { b: "second" }));
});

test("a torn claim that no driver follows changes no content, and `remove` leaves nothing of it", async () => {
  const withoutBlobs: Steps = (store) => claimed(store).then(() => store.update("job", step("r1", "r2", { x: "1" })));
  for await (const { store, at, keys } of tears(withoutBlobs, tornClaim, otherJob)) {
    expect(await store.read("job"), at).toEqual(manifest(expect.any(String), { x: "1" }, {}));
    await store.remove("job", 3);
    expect(await keys(), at).toEqual([]);
  }
});
