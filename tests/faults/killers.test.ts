// Jobs that kill a whole process, in ways that leave no trace of the cause.
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Rig } from "../../chaos/rig.js";
import { useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";
import { jobFile, misbehavingJob } from "./misbehaving-job.js";
import { restartUntilFailed } from "./restart-until-failed.js";
import { expectExact, LONG } from "./rigs.js";

const killsWith = (signal: string) => `process.kill(process.pid, "${signal}"); for (;;);`;

describe("beside a healthy job", () => {
  let redis: RedisServer;
  let rig: Rig;
  beforeAll(async () => {
    redis = await startRedis();
    rig = await Rig.start({ executors: 1, store: redis.url });
  });
  afterAll(async () => {
    await rig.close();
    await redis.stop();
  });

  test.for([
    ["executor", "SIGKILL", /kills the process of an executor, which died \d times.*out-of-memory/],
    ["driver", "SIGSEGV", /kills the process of the driver, which died \d times.*native add-on/],
  ] as const)("a job that kills the %s with %s fails, and says so", LONG, async ([where, signal, expected]) => {
    await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, where, where, killsWith(signal)));
    const { reason, deaths } = await restartUntilFailed(rig, where);
    expect(reason).toMatch(expected);
    expect(reason).toContain(`died ${deaths} times`);
    await rig.commitsAgain();
    expect(await rig.cluster.exportState(where, "sum")).toEqual([["sum", 3]]);
  });

  test("a job whose executor is killed from outside five times in one batch goes on", LONG, async () => {
    const [started, gate] = [rig.cluster.path("started"), rig.cluster.path("gate")];
    const code = `
      const fs = await import("node:fs");
      fs.writeFileSync(${JSON.stringify(started)}, "");
      while (!fs.existsSync(${JSON.stringify(gate)})) await new Promise((resolve) => setTimeout(resolve, 20));`;
    await rig.cluster.millrace("submit", misbehavingJob(rig.cluster, "slow", "executor", code));
    await until("the batch has started", () => existsSync(started));
    for (let kills = 0; kills < 5; kills++) {
      await rig.executors[0]!.process.kill();
      rmSync(started, { force: true });
      await rig.addExecutor();
      // A rolling restart moves on whether or not the job is working.
      await rig.cluster.jobReaches("slow", ({ reason }) => existsSync(started) || /is paused/.test(reason));
    }
    writeFileSync(gate, "");
    await rig.cluster.jobReaches("slow", ({ batch }) => batch >= 3);
    expect(await rig.cluster.exportState("slow", "sum")).toEqual([["sum", 6]]);
  });

  test("which is exact", () => expectExact(rig));
});

test("under `millrace run`, a job that crashes both executors fails, and the signal is shown", LONG, async () => {
  const sandbox = useSandbox();
  const body = `ssc.queueStream([[1, 2, 3, 4]]).repartition(4).map(() => { ${killsWith("SIGSEGV")} }).print();`;
  const { code, stderr } = await sandbox.spawn(["run", jobFile(sandbox, "crashing", body), "--ui", "off"]).exited;
  expect(stderr).toMatch(/was ended by SIGSEGV[^]*Job "crashing" failed. The job kills the process of an executor/);
  expect(code).toBe(1);
});
