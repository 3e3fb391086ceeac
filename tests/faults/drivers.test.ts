import { expect, test } from "vitest";
import { auditHistory } from "../../chaos/history.js";
import { freeze, JOB } from "../../chaos/rig.js";
import { requests } from "../../chaos/watched-redis.js";
import { until } from "../support/processes.js";
import { expectExact, LONG, useRedis, useRig } from "./rigs.js";

test.concurrent("a restarted driver resumes what ran, wherever the last one died", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 2, store: redis.url });
  const seat = rig.drivers[0]!;

  const trapped = await rig.workload.trap("driver-output");
  await rig.restartDriver(seat);
  trapped.lift();
  await rig.commitsAgain();

  await redis.proxy.hold(requests.commit, "reply");
  await rig.restartDriver(seat);
  await rig.commitsAgain();

  seat.process.signal("SIGTERM");
  expect((await seat.process.exited).code).toBe(0);
  // The next one loses Redis just as it asks for the lease.
  const asking = redis.proxy.hold(/ pid \d+ \(/);
  await rig.restartDriver(seat);
  (await asking).drop();
  await rig.steady(2);
  await expectExact(rig);
  expect(auditHistory(redis.writes())).toMatchObject({ epochs: 4, violations: [] });

  await rig.cluster.millrace("stop", JOB);
  seat.process.signal("SIGTERM");
  await seat.process.exited;
  await rig.restartDriver(seat);
  await seat.process.prints(/An executor joined/);
  expect(await rig.cluster.job(JOB)).toMatchObject({ state: "stopped" });
});

test.concurrent("a standby takes over, and an old leader that wakes commits nothing", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 2, store: redis.url, standbyStore: redis.url });
  const [first, second] = rig.drivers;

  // It wakes with a computed batch in its hands, one step from the commit.
  const trapped = await rig.workload.trap("driver-output");
  const thaw = freeze(first!.process.pid);
  trapped.lift();
  await rig.commitsAgain([second!]);
  thaw();
  await first!.process.prints(/Another driver has taken the lease[^]*Standing by/);
  expect(JSON.parse(await rig.cluster.millrace("jobs", "--json"))).toMatchObject([{ name: JOB, state: "running" }]);

  // This one's commit is on its way when it dies, and reaches Redis after the takeover.
  const commit = await redis.proxy.hold(requests.commit);
  await second!.process.kill();
  await rig.commitsAgain([first!]);
  commit.release();
  await rig.steady(2);
  await expectExact(rig);
  expect(auditHistory(redis.writes())).toMatchObject({ epochs: 3, violations: [] });
});

test.concurrent("executors leave a leader that is cut off from Redis for its successor", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 2, store: redis.url, standbyStore: redis.server.url });
  const [first, second] = rig.drivers;
  redis.proxy.cut();
  await rig.commitsAgain([second!]);
  redis.proxy.heal();
  await first!.process.prints(/Another driver has taken the lease/);
  await rig.steady(2);
  await expectExact(rig);
  expect(auditHistory(redis.writes()).violations).toEqual([]);
});

test.concurrent("a leader keeps a lease that ran out while Redis was frozen", LONG, async (context) => {
  const redis = await useRedis(context);
  const rig = await useRig(context, { executors: 1, store: redis.url, standbyStore: redis.url });
  const [leader] = rig.drivers;
  const [byLeader, byStandby] = rig.drivers.map(({ process }) => new RegExp(` pid ${process.pid} \\(`));
  const before = await rig.steady();

  // After the thaw Redis hears the standby first, which is the leader's worst case.
  const [renewal, poll] = await Promise.all([redis.proxy.hold(byLeader!), redis.proxy.hold(byStandby!)]);
  const expires = Number(await redis.command("hget", "millrace:store", "expires"));
  const thaw = freeze(redis.server.pid);
  await until("the lease has run out", () => Date.now() > expires);
  thaw();
  poll.release();
  (await redis.proxy.hold(byStandby!)).release();
  renewal.release();

  expect(await redis.command("hget", "millrace:store", "holder")).toMatch(byLeader!);
  expect((await rig.commitsAgain([leader!])).restoredShards).toBe(before.restoredShards);
  await expectExact(rig);
  expect(auditHistory(redis.writes())).toMatchObject({ epochs: 1, violations: [] });
});
