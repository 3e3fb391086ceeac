import { expect, test } from "vitest";
import { freePort, type RedisServer } from "../../../tests/support/redis-server.js";
import { openStore } from "../src/index.js";
import { useActors } from "./actors.js";
import { blobsNamed, bytesOf, eventually, failureOf, open, step } from "./fixtures.js";
import { command, redis } from "./servers.js";

const actors = useActors();
const applied = { kind: "applied" };
const hostOf = ({ port }: RedisServer): string => `127.0.0.1:${port}`;

/** Waits until the replica has all that the master has now. */
async function caughtUp(master: RedisServer, replica: RedisServer): Promise<void> {
  const marker = String(Math.random());
  await command(
    master,
    "function",
    "load",
    "replace",
    `#!lua name=marker\nredis.register_function('m', function() return ${marker} end)`,
  );
  await eventually(async () =>
    expect(String(await command(replica, "function", "list", "withcode"))).toContain(marker),
  );
}

test("a closed store lets its process end", async () => {
  expect(await actors.process("close", (await redis()).url).ended).toBe(0);
});

test("with Sentinel, the store follows a failover", async () => {
  const master = await redis("--repl-diskless-sync-delay", "0");
  const replica = await redis("--replicaof", "127.0.0.1", String(master.port));
  await caughtUp(master, replica);
  const [gone, sentinel] = await Promise.all([redis("--sentinel"), redis("--sentinel")]);
  await gone.kill();
  await command(sentinel, "sentinel", "monitor", "main", "127.0.0.1", master.port, 1);
  await eventually(async () =>
    expect(String(await command(sentinel, "sentinel", "replicas", "main"))).toContain("master-link-status,ok"),
  );
  await command(sentinel, "acl", "setuser", "default", "resetpass", ">watch");

  const base = `redis+sentinel://${hostOf(gone)},${hostOf(sentinel)}`;
  expect(await failureOf(openStore(`redis+sentinel://${hostOf(gone)}/main`))).toMatch(/^unavailable: .*no Sentinel/);
  expect(await failureOf(openStore(`${base}/main`))).toMatch(/^refused: .*sentinelPassword/);
  expect(await failureOf(openStore(`${base}/other?sentinelPassword=watch`))).toMatch(/^usage: .*no such master/);
  expect(await actors.process("close", `${base}/main/1?sentinelPassword=watch`).ended).toBe(0);

  const store = await open(`${base}/main?sentinelPassword=watch`);
  const leadership = await store.lead("a", 60_000);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a"));
  await caughtUp(master, replica);
  await master.kill();
  const update = step("r0", "r1", {}, { a: "" });
  const failure = failureOf(store.update("job", update));
  // Only now, since on a busy machine so short a limit would end a healthy master's term.
  const quickly = ["down-after-milliseconds", 500, "failover-timeout", 2000];
  await command({ url: `redis://:watch@${hostOf(sentinel)}` }, "sentinel", "set", "main", ...quickly);
  expect(await failure).toMatch(/^unavailable: /);
  expect(await eventually(() => store.update("job", update))).toEqual(applied);
  expect(await store.lead("a", 60_000)).toEqual(leadership);
  expect(await command(replica, "hget", "millrace:{job}:head", "revision")).toBe("r1");
});

test("with Cluster, jobs spread over nodes, and follow a moved slot and a failover", async () => {
  const settings = ["--cluster-enabled", "yes", "--repl-diskless-sync-delay", "0", "--cluster-node-timeout", "60000"];
  const busPorts = [await freePort(), await freePort(), await freePort()];
  const nodes = await Promise.all(busPorts.map((port) => redis(...settings, "--cluster-port", String(port))));
  const [low, high, replica] = nodes as [RedisServer, RedisServer, RedisServer];
  const [lowId, highId] = (await Promise.all(nodes.map((node) => command(node, "cluster", "myid")))) as [
    string,
    string,
  ];
  await command(low, "cluster", "addslotsrange", 0, 8191);
  await command(high, "cluster", "addslotsrange", 8192, 16383);
  for (const [index, node] of nodes.entries()) {
    await command(node, "cluster", "set-config-epoch", index + 1);
    for (let other = 0; other < index; other++) {
      await command(node, "cluster", "meet", "127.0.0.1", nodes[other]!.port, busPorts[other]!);
    }
  }
  await eventually(() => command(replica, "cluster", "replicate", highId));
  for (const node of nodes) {
    await eventually(async () => expect(await command(node, "cluster", "info")).toContain("cluster_state:ok"));
  }

  const location = `redis+cluster://${hostOf(low)},${hostOf(high)}`;
  expect(await actors.process("close", `${location}?prefix=other`).ended).toBe(0);
  const store = await open(location);
  expect(await store.warnings()).toEqual([]);
  expect((await store.lead("a", 60_000)).kind).toBe("leader");

  // The slots of a, b and c are 15495, 3300 and 7365. The last moves while the store still knows its old place.
  await command(high, "cluster", "setslot", 7365, "importing", lowId);
  for (const node of [high, low]) await command(node, "cluster", "setslot", 7365, "node", highId);
  await store.putBlobs("c", blobsNamed("unknown"));
  for (const job of ["a", "b", "c"]) {
    await store.claim(job, 1, "r0");
    await store.putBlobs(job, blobsNamed(job, "spare"));
    expect(await store.update(job, step("r0", "r1", { job }, { [job]: "" }))).toEqual(applied);
    expect(await store.collect(job, "r1")).toBe(1);
  }
  expect(await store.listJobs()).toEqual(["a", "b", "c"]);
  expect(await command(high, "keys", "millrace:*:head")).toHaveLength(2);
  expect(await failureOf(openStore(low.url).then((plain) => plain.read("a").finally(() => plain.close())))).toMatch(
    /^usage: .* redis\+cluster:\/\//,
  );

  await command(low, "config", "set", "maxmemory", 1);
  expect(await failureOf(store.putBlobs("b", blobsNamed("more")))).toMatch(/^unavailable: .* is full/);
  await command(low, "config", "set", "maxmemory", 0);

  await caughtUp(high, replica);
  process.kill(high.pid, "SIGSTOP");
  const stuck = failureOf(store.update("a", step("r1", "r2")));
  expect(await store.update("b", step("r1", "r2"))).toEqual(applied);
  await command(replica, "cluster", "failover", "takeover");
  expect(await stuck).toMatch(/^unavailable: /);
  expect(await eventually(() => store.update("a", step("r1", "r2")))).toEqual(applied);
  expect(await store.getBlobs("a", ["a"])).toEqual([bytesOf("a")]);
  expect(await store.remove("b", 1)).toBe("removed");
  expect(await command(low, "keys", "millrace:{b}*")).toEqual([]);
});
