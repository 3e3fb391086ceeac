import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { Cluster } from "../support/cluster.js";
import { useCluster } from "../support/fixtures.js";
import { freePort } from "../support/redis-server.js";

let cluster: Cluster;
beforeAll(async () => void (cluster = await Cluster.start({ executors: 2 })));
afterAll(() => cluster.close());

/** The exit code, then each finding that is not `ok`, a line each. */
async function doctor(env: NodeJS.ProcessEnv = {}, on = cluster): Promise<string> {
  const { code, stdout } = await on.spawn(["doctor", "--json"], env).exited;
  const findings = JSON.parse(stdout).filter(({ status }: any) => status !== "ok");
  return [code, ...findings.map(({ subject, status, text }: any) => `${subject} ${status}: ${text}`)].join("\n");
}

const redisCli = (...args: string[]) => execFileSync("redis-cli", ["-p", String(cluster.redis!.port), ...args]);

test("a sound cluster passes every check", async () => {
  expect(await cluster.millrace("doctor")).toMatch(
    /\ndriver +ok .* leads\.\ntoken +ok .*\nstore +ok .*on disk.*\nexecutors +ok +All 2 reach each other/,
  );
});

test("a token that is wrong, missing or readable by others is named, with the cure", async () => {
  expect(await doctor({ MILLRACE_TOKEN: "wrong" })).toMatch(
    /^1\ntoken problem: .*refused by .*Copy.*\nstore unchecked/,
  );
  expect(await doctor({ MILLRACE_TOKEN_FILE: "absent" })).toMatch(/^1\ntoken problem: There is none in absent/);
  chmodSync(cluster.path("config/millrace/token"), 0o644);
  onTestFinished(() => chmodSync(cluster.path("config/millrace/token"), 0o600));
  expect(await doctor()).toMatch(/^0\ntoken warning: Other users can read .*mode 600\.$/);
});

test("a listed driver that is missing is a problem, and the leader is examined all the same", async () => {
  const absent = `127.0.0.1:${await freePort()}`;
  expect(await doctor({ MILLRACE_DRIVER: `${absent},${cluster.address}` })).toBe(
    `1\ndriver problem: No driver answers at ${absent}: nothing listens there. Start one with \`millrace driver\`, or check --driver.`,
  );
});

test("an executor that advertises a wrong address is named by each of its peers", async () => {
  const wrong = `127.0.0.1:${await freePort()}`;
  const stray = await cluster.addExecutor("--advertise", wrong);
  const finding = `\nexecutors problem: Executor \\w+ cannot reach executor \\w+ at ${wrong}: nothing listens.*--advertise.*`;
  expect(await doctor()).toMatch(new RegExp(`^1(${finding}){2}$`));
  stray.signal("SIGTERM");
  await stray.exited;
});

test("each way in which Redis could lose commits is named, with the cure", async () => {
  redisCli("config", "set", "appendfsync", "everysec");
  expect(await doctor()).toMatch(/^0\nstore warning: .*appendfsync everysec.*Set appendfsync to always\.$/);
  redisCli("config", "set", "appendonly", "no", "maxmemory-policy", "allkeys-lru");
  expect(await doctor()).toMatch(/^1\nstore problem: .*to noeviction\.\nstore problem: .*Set appendonly to yes/);
  redisCli("config", "set", "appendonly", "yes", "maxmemory-policy", "noeviction");
  redisCli("acl", "setuser", "default", "-config");
  expect(await doctor()).toMatch(/^0\nstore warning: .*does not show when it syncs/);
  await cluster.redis!.kill();
  expect(await doctor()).toMatch(/^1\nstore problem: .*(\nexecutors problem: .*cannot use the store.*){2}$/);
});

test("a driver on a folder, with no executor", async () => {
  const lonely = await useCluster({ executors: 0, store: "checkpoint" });
  expect(await doctor({}, lonely)).toMatch(/^1\nexecutors problem: No executor is connected.*$/);
});
