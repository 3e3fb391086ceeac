import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { openStore } from "../src/index.js";
import { blobsNamed, bytesOf, eventually, failureOf, open, step } from "./fixtures.js";
import { command, redis } from "./servers.js";

const applied = { kind: "applied" };

/** Passes traffic on, and on request hangs up in place of the next reply. */
async function startProxy(port: number): Promise<{ url: string; dropNextReply(): void }> {
  let dropping = false;
  const proxy = createServer((client) => {
    const server = connect(port, "127.0.0.1");
    client.on("error", () => undefined).on("close", () => server.destroy());
    server.on("error", () => undefined).on("close", () => client.destroy());
    client.pipe(server).on("data", (reply: Buffer) => {
      if (dropping) client.destroy();
      else client.write(reply);
      dropping = false;
    });
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  return { url: `redis://127.0.0.1:${(proxy.address() as AddressInfo).port}`, dropNextReply: () => (dropping = true) };
}

test("a restart keeps commits, and a write refused meanwhile never runs", async () => {
  const server = await redis("--appendfsync", "always");
  const store = await open(server.url);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a"));
  await store.update("job", step("r0", "r1", { x: "1" }, { a: "" }));
  await server.kill();
  expect(await failureOf(store.update("job", step("r1", "lost")))).toMatch(/^unavailable: Cannot reach Redis at /);
  expect(await failureOf(openStore(server.url))).toMatch(/^unavailable: Cannot reach .*ECONNREFUSED/);
  await server.restart();
  expect(await store.update("job", step("r1", "r2"))).toEqual(applied);
  expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("a")]);
  await command(server, "script", "flush");
  expect((await store.read("job"))?.fields.get("x")).toBe("1");
});

test("after Redis comes back empty, updates diverge and epochs still rise", async () => {
  const server = await redis("--appendonly", "no");
  const store = await open(server.url);
  const { epoch } = (await store.lead("a", 60_000)) as { epoch: number };
  await store.claim("job", 1, "r0");
  await server.restart();
  expect(await store.update("job", step("r0", "r1"))).toEqual({ kind: "diverged" });
  expect(await store.lead("b", 60_000)).toEqual({ kind: "leader", epoch: expect.toSatisfy((next) => next > epoch) });
  expect(await store.lead("a", 60_000, epoch)).toEqual({ kind: "taken", holder: "b", end: expect.any(Object) });
});

test("an update whose reply is lost has applied, and can be repeated", async () => {
  const proxy = await startProxy((await redis()).port);
  const store = await open(proxy.url);
  await store.claim("job", 1, "r0");
  await store.update("job", step("r0", "r1"));
  const update = step("r1", "r2", { x: "2" });
  proxy.dropNextReply();
  expect(await failureOf(store.update("job", update))).toMatch(/^unavailable: /);
  expect((await store.read("job"))?.revision).toBe("r2");
  expect(await store.update("job", update)).toEqual(applied);
  proxy.dropNextReply();
  expect(await failureOf(store.putBlobs("job", blobsNamed("a")))).toMatch(/^unavailable: /);
  await store.putBlobs("job", blobsNamed("a"));
  expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("a")]);
});

test("a frozen Redis is unavailable, and serves again when it thaws", async () => {
  const server = await redis();
  const store = await open(server.url);
  await store.claim("job", 1, "r0");
  process.kill(server.pid, "SIGSTOP");
  const calls = [store.update("job", step("r0", "r1")), store.putBlobs("job", blobsNamed("a")), openStore(server.url)];
  for (const failure of await Promise.all(calls.map(failureOf)))
    expect(failure).toMatch(/^unavailable: .*does not answer/);
  process.kill(server.pid, "SIGCONT");
  expect(await store.update("job", step("r0", "r1"))).toEqual(applied);
});

test("a new connection waits for a frozen Redis as long as an open one does", async () => {
  const server = await redis();
  process.kill(server.pid, "SIGSTOP");
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  const opening = open(server.url);
  await eventually(async () => expect(vi.getTimerCount()).toBeGreaterThan(0));
  vi.advanceTimersByTime(3750);
  process.kill(server.pid, "SIGCONT");
  expect(await (await opening).listJobs()).toEqual([]);
});

test("a full Redis refuses writes whole, and still leads, reads, collects and removes", async () => {
  const server = await redis();
  const store = await open(server.url);
  const leadership = await store.lead("a", 60_000);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a", "spare"));
  await store.update("job", step("r0", "r1", { x: "1" }, { a: "" }));
  const manifest = await store.read("job");
  await command(server, "config", "set", "maxmemory", 1);
  await command(server, "script", "flush");

  const full = `unavailable: Redis at ${server.url} is full. Raise its maxmemory, or remove a job: \`millrace rm\` works once \`millrace stop\` has begun.`;
  expect(await failureOf(store.update("job", step("r1", "r2", { x: null, y: "2" }, { a: null })))).toBe(full);
  expect(await failureOf(store.putBlobs("job", blobsNamed("b")))).toBe(full);
  expect(await (await open(server.url)).read("job")).toEqual(manifest);
  expect(await store.getBlobs("job", ["a", "b"])).toEqual([bytesOf("a"), undefined]);
  expect(await store.lead("a", 60_000)).toEqual(leadership);
  expect(await store.claim("job", 2, "s0")).toEqual({ ...manifest, revision: "s0" });
  expect(await store.collect("job", "s0")).toBe(1);
  await store.pin("job", "reader", 60_000);
  expect(await store.remove("job", 2)).toBe("removed");

  await command(server, "config", "set", "maxmemory", 0);
  await store.putBlobs("job", blobsNamed("late"));
  await store.pin("job", "reader", 60_000);
  expect(await command(server, "keys", "*")).toEqual(["millrace:store"]);
});

test.each(["head", "fields", "named"])("a job that lost its %s key is damaged, not smaller", async (key) => {
  const server = await redis();
  const store = await open(server.url);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a"));
  await store.update("job", step("r0", "r1", { x: "1" }, { a: "" }));
  await command(server, "del", `millrace:{job}:${key}`);
  const calls = [
    store.read("job"),
    store.claim("job", 1, "s"),
    store.update("job", step("r1", "r2")),
    store.collect("job", "r1"),
  ];
  for (const failure of await Promise.all(calls.map(failureOf)))
    expect(failure).toMatch(/^corrupt: .*evicted or deleted/);
  expect(await store.listJobs()).toEqual(["job"]);
  await store.remove("job", 1);
  expect(await command(server, "keys", "*")).toEqual([]);
});

test("keys of format 1 are read, and a newer format is refused", async () => {
  const server = await redis();
  const store = await open(server.url);
  await command(server, "hset", "millrace:jobs", "job", 7);
  await command(
    server,
    "hset",
    "millrace:{job}:head",
    "format",
    1,
    "epoch",
    7,
    "revision",
    "r",
    "fields",
    1,
    "named",
    1,
  );
  await command(server, "hset", "millrace:{job}:fields", "x", "é");
  await command(server, "hset", "millrace:{job}:named", "a", "A");
  await command(server, "hset", "millrace:{job}:blobs", "a", "bytes");
  expect(await store.listJobs()).toEqual(["job"]);
  expect(await store.read("job")).toEqual({
    revision: "r",
    fields: new Map([["x", "é"]]),
    blobs: new Map([["a", "A"]]),
  });
  expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("bytes")]);

  await command(server, "hset", "millrace:{job}:head", "format", 2);
  await command(server, "hset", "millrace:store", "format", 2);
  const calls = [
    store.read("job"),
    store.claim("job", 9, "s"),
    store.remove("job", 9),
    store.lead("a", 1),
    openStore(server.url),
  ];
  for (const failure of await Promise.all(calls.map(failureOf)))
    expect(failure).toMatch(/^corrupt: .* format 2, .*Upgrade/);
});

test("a master that became a replica is unavailable until it is promoted", async () => {
  const [server, other] = await Promise.all([redis(), redis()]);
  const store = await open(server.url);
  await other.kill();
  await command(server, "replicaof", "127.0.0.1", other.port);
  expect(await failureOf(store.lead("a", 1000))).toMatch(/^unavailable: .* read-only replica/);
  await command(server, "replicaof", "no", "one");
  await eventually(async () => expect((await store.lead("a", 1000)).kind).toBe("leader"));
});

test("eviction and missing persistence are warned of, without CONFIG", async () => {
  const risky = await redis(
    "--appendonly",
    "no",
    "--maxmemory-policy",
    "allkeys-lru",
    "--rename-command",
    "config",
    "",
  );
  expect(await (await open(risky.url)).warnings()).toEqual([
    expect.stringMatching(/allkeys-lru.*noeviction/),
    expect.stringMatching(/no append-only file.*appendonly to yes/),
  ]);
  const safe = await redis("--maxmemory-policy", "volatile-lru");
  expect(await (await open(safe.url)).warnings()).toEqual([]);
});
