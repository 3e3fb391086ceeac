import { expect, test } from "vitest";
import { auditHistory } from "../../chaos/history.js";
import { JOB } from "../../chaos/rig.js";
import { command, requests } from "../../chaos/watched-redis.js";
import { until } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";
import { expectExact, failureOf, LONG, useRedis, useRig, useServer, waits } from "./rigs.js";

const key = (part: string) => `millrace:{${JOB}}:${part}`;

test.concurrent("a job outlasts a Redis that loses messages, is away, is full or goes back", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 2, store: redis.url });
  const before = await rig.steady();

  for (const step of ["plan", "checkpoint", "commit"] as const) {
    for (const what of ["request", "reply"] as const) {
      const held = await redis.proxy.hold(requests[step], what);
      await redis.command("ping");
      held.drop();
      await rig.commitsAgain();
    }
  }

  await redis.server.kill();
  await waits(rig, /Cannot reach Redis/);
  const late = await rig.cluster.spawn(["driver", "--checkpoint", redis.url, "--listen", "127.0.0.1:0"]).exited;
  expect(late).toMatchObject({ code: 1, stderr: expect.stringContaining("Cannot reach Redis") });
  await redis.server.restart();
  await rig.commitsAgain();

  await redis.command("config", "set", "maxmemory", 1);
  await waits(rig, /is full/);
  await redis.command("config", "set", "maxmemory", 0);
  await rig.commitsAgain();

  // What fills it is a blob of a failed try, so the job has to make room by itself.
  const trapped = await rig.workload.trap("update");
  await redis.command("hset", key("blobs"), "orphan", Buffer.alloc(24 * 1024 * 1024));
  await redis.command("config", "set", "maxmemory", "20mb");
  trapped.lift();
  expect((await rig.commitsAgain()).restoredShards).toBe(before.restoredShards);
  await redis.command("config", "set", "maxmemory", 0);

  const mark = redis.mark();
  await rig.commitsAgain();
  await rig.commitsAgain();
  await redis.restartAt(mark);
  const [, from, to] = await rig.cluster.driver.prints(/lost its latest writes.* from batch (\d+) to batch (\d+)/);
  expect(Number(to)).toBeLessThan(Number(from));
  await rig.steady();

  // An executor starts while Redis is away, and Redis comes back without its latest commits.
  const laterMark = redis.mark();
  await rig.commitsAgain();
  await redis.server.kill();
  await rig.addExecutor();
  await rig.cluster.driver.prints(/An executor cannot load the job. Cannot reach Redis/);
  await redis.restartAt(laterMark);
  await rig.steady(3);
  await expectExact(rig);
  expect(auditHistory(redis.writes()).violations).toEqual([]);
});

test.concurrent("a job whose Redis comes back empty fails, and never starts anew by itself", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 1, store: redis.url });
  const seat = rig.drivers[0]!;
  const failsThenRunsAnew = async (why: RegExp) => {
    expect(await failureOf(rig)).toMatch(why);
    await seat.process.prints(why);
    expect(await redis.command("hget", key("fields"), "commit")).toBeNull();
    await rig.submit();
    await rig.steady();
  };

  await redis.restartAt(0);
  await failsThenRunsAnew(/is gone from redis:.* shards 0 to 11 of batch \d+ are missing/);

  // While an executor loads the job.
  const loading = redis.proxy.hold(requests.loadCode);
  await rig.addExecutor();
  const load = await loading;
  await redis.command("flushall");
  load.release();
  await failsThenRunsAnew(/is gone from redis:.* missing/);

  // While no driver runs.
  await seat.process.kill();
  await redis.restartAt(0);
  await rig.restartDriver(seat);
  await failsThenRunsAnew(/is gone from redis:.* every shard is missing/);

  // While a driver starts, between its reading the job and claiming it.
  seat.process.signal("SIGTERM");
  await seat.process.exited;
  const claiming = redis.proxy.hold(requests.claim);
  await rig.restartDriver(seat);
  const claim = await claiming;
  await redis.command("flushall");
  claim.release();
  await failsThenRunsAnew(/is gone from redis:.* every shard is missing/);
  await expectExact(rig);
});

test.concurrent(
  "a lost or damaged blob, or a newer format, stops the job until it is mended",
  LONG,
  async (context) => {
    const redis = await useRedis(context, "--maxmemory-policy", "allkeys-lru");
    const rig = await useRig(context, { executors: 1, store: redis.url });
    const { cluster } = rig;
    await cluster.driver.prints(/eviction policy allkeys-lru/);
    await rig.commitsAgain();
    await cluster.millrace("stop", JOB);
    const commit = await redis.command("hget", key("fields"), "commit");
    const named = (await redis.command("hkeys", key("named"))) as string[];
    const infos = await Promise.all(named.map((name) => redis.command("hget", key("named"), name)));
    const blob = named[infos.findIndex((info) => /"operator":"trails","shard":7,/.test(String(info)))]!;
    await redis.command("copy", key("blobs"), "backup");

    const flipByte = `local b = redis.call("HGET", KEYS[1], ARGV[1])
    redis.call("HSET", KEYS[1], ARGV[1], b:sub(1, 19) .. string.char((b:byte(20) + 1) % 256) .. b:sub(21))`;
    await redis.command("eval", flipByte, 1, key("blobs"), blob);
    await cluster.millrace("start", JOB);
    expect(await failureOf(rig)).toContain(`Shard 7 of "trails" cannot be read: its blob ${blob} is damaged`);

    await redis.command("hdel", key("blobs"), blob);
    await cluster.millrace("start", JOB);
    expect(await failureOf(rig)).toContain(`Shard 7 of "trails" cannot be read: its blob ${blob} is missing`);
    await redis.command("rename", "backup", key("blobs"));

    await redis.command("hset", key("fields"), "format", 3);
    await expect(cluster.millrace("start", JOB)).rejects.toThrow(/has format 3.*Upgrade Millrace/);
    await redis.command("hset", key("fields"), "format", 2);

    expect(await redis.command("hget", key("fields"), "commit")).toBe(commit);
    await cluster.millrace("start", JOB);
    await expectExact(rig);

    await cluster.millrace("stop", JOB);
    await cluster.millrace("rm", JOB);
    expect(await redis.command("keys", "*")).toEqual(["millrace:store"]);
  },
);

test.concurrent("a job follows a Sentinel failover, as an ACL user", LONG, async (context) => {
  const user = ["--user", "millrace", "on", ">secret", "~millrace:*", "+@all", "-config"];
  const master = await useServer(context, ...user, "--repl-diskless-sync-delay", "0");
  const replica = await useServer(context, ...user, "--replicaof", "127.0.0.1", String(master.port));
  await until("the replica is in step", async () => /link_status:up/.test(String(await command(replica, "info"))));
  const sentinel = await useServer(context, "--sentinel");
  await command(sentinel, "sentinel", "monitor", "main", "127.0.0.1", master.port, 1);
  const store = `redis+sentinel://millrace:secret@127.0.0.1:${sentinel.port}/main`;
  const rig = await useRig(context, { executors: 2, store });
  await until("the Sentinel knows the replica", async () =>
    /master-link-status\W+ok/.test(JSON.stringify(await command(sentinel, "sentinel", "replicas", "main"))),
  );

  await master.kill();
  await command(sentinel, "sentinel", "set", "main", "down-after-milliseconds", 500, "failover-timeout", 3000);
  await rig.commitsAgain();
  expect(String(await command(replica, "role"))).toMatch(/^master/);
  await expectExact(rig);
});

test.concurrent("a job runs on a Redis Cluster, through a restart of its nodes", LONG, async (context) => {
  const busPorts = [await freePort(), await freePort()];
  const settings = ["--cluster-enabled", "yes", "--appendfsync", "always", "--cluster-port"];
  const nodes = await Promise.all(busPorts.map((port) => useServer(context, ...settings, String(port))));
  // The lease and the job get a node each.
  const slots = await Promise.all(
    ["millrace:store", key("head")].map((k) => command(nodes[0]!, "cluster", "keyslot", k)),
  );
  const border = Math.min(...(slots as number[]));
  await command(nodes[0]!, "cluster", "addslotsrange", 0, border);
  await command(nodes[1]!, "cluster", "addslotsrange", border + 1, 16_383);
  await command(nodes[0]!, "cluster", "meet", "127.0.0.1", nodes[1]!.port, busPorts[1]!);
  for (const node of nodes)
    await until("the Cluster is up", async () => /state:ok/.test(String(await command(node, "cluster", "info"))));

  const store = `redis+cluster://${nodes.map(({ port }) => `127.0.0.1:${port}`).join()}`;
  const rig = await useRig(context, { executors: 2, store });
  for (const node of nodes) {
    expect(await command(node, "dbsize")).toBeGreaterThan(0);
    await node.restart();
    await rig.commitsAgain();
  }
  await expectExact(rig);
});
