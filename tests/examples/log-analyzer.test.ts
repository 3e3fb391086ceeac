import { describe, expect, it } from "vitest";
import { openStore } from "../../packages/store/src/index.js";
import { example, publish, useCluster, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";
import { busyLog, logWithBrokenQuotes } from "../support/untidy-logs.js";

const JOB = "log-analyzer";

function request(client, endpoint, status, size) {
  return `192.0.2.${client} - - [17/May/2015:10:05:03 +0000] "GET ${endpoint} HTTP/1.1" ${status} ${size} "-" "curl/8"\n`;
}

/** The last report that was printed to its end, without its heading. */
function lastReport(stdout) {
  return [...stdout.matchAll(/^=== .* ===\n((?:.+\n)*?Lines that did not parse: \d+\n(?: .*\n)*)/gm)].at(-1)?.[1] ?? "";
}

it("reports for all time, also after a restart", async () => {
  const sandbox = useSandbox();
  const run = async () =>
    lastReport(
      await sandbox.millrace("run", example(JOB), "-p", "input=logs", "--batch-interval", "50ms", "--until-idle"),
    );
  publish(
    sandbox.path("logs/1.log"),
    request(1, "/a", 200, 100).repeat(11) + request(2, "/b", 200, 700).repeat(10) + "not a request\n",
  );
  expect(await run()).toBe(`Requests: 21
Content size: total 8100, average 385.7, min 100, max 700
Response codes:
  21\t200
Clients seen more than 10 times: 1
  11\t192.0.2.1
Top endpoints:
  11\t/a
  10\t/b
Lines that did not parse: 1
  "not a request"
`);

  // Page n is asked for n + 11 times, so the first two pages and the old endpoints fall out of the top ten.
  const pages = Array.from({ length: 12 }, (_, n) => request(3, `/${n + 1}`, 404, 5).repeat(n + 12));
  publish(sandbox.path("logs/2.log"), request(2, "/b", 304, "-") + pages.join(""));
  const second = `Requests: 232
Content size: total 9150, average 39.4, min 0, max 700
Response codes:
  21\t200
  1\t304
  210\t404
Clients seen more than 10 times: 3
  210\t192.0.2.3
  11\t192.0.2.X
  11\t192.0.2.X
Top endpoints:
${Array.from({ length: 10 }, (_, rank) => `  ${23 - rank}\t/${12 - rank}\n`).join("")}Lines that did not parse: 1
`;
  const anyOrderOfTies = (report) => report.replaceAll(/192\.0\.2\.[12]\b/g, "192.0.2.X");
  expect(anyOrderOfTies(await run())).toBe(second);
  expect(anyOrderOfTies(await run())).toBe(second);
});

describe("on untidy logs", () => {
  const submit = (cluster, input) =>
    cluster.millrace("submit", example(JOB), "-p", `input=${input}`, "--batch-interval", "500ms");
  const reportOn = (cluster, requests) =>
    until(`${requests} requests are reported`, () => {
      const report = lastReport(cluster.driver.stdout);
      return report.startsWith(`Requests: ${requests}\n`) && report;
    });

  /**
   * Feeds the log in two parts. Before the second, one executor is frozen, so the batch cannot finish while it lives,
   * and it is killed once the driver has planned that batch or is stuck in the one before.
   */
  async function analyze({ text, requests: lines }, withKill) {
    const cluster = await useCluster({ executors: 3 });
    if (!withKill) {
      await submit(cluster, publish(cluster.path("access.log"), text));
    } else {
      const all = text.split(/(?<=\n)/);
      const half = Math.floor(lines / 2);
      publish(cluster.path("logs/1.log"), all.slice(0, half).join(""));
      await submit(cluster, "logs");
      await cluster.jobReaches(JOB, (job) => job.records === half);
      await until("all three own shards", async () => (await cluster.members()).every(({ shards }) => shards >= 10));
      cluster.executors[0].signal("SIGSTOP");
      publish(cluster.path("logs/2.log"), all.slice(half).join(""));
      const store = await openStore(cluster.checkpoint);
      await until("a batch is planned", async () => (await store.read(JOB)).fields.has("plan")).finally(() =>
        store.close(),
      );
      await cluster.executors[0].kill();
    }
    const job = await cluster.jobReaches(JOB, ({ records }) => records === lines);
    expect(job.restoredShards).toBeGreaterThanOrEqual(withKill ? 42 : 32);
    await cluster.millrace("stop", JOB);
    return { report: await reportOn(cluster, lines), clients: await cluster.exportState(JOB, "clients") };
  }

  it.each([false, true])("gives the known figures for 10,000 requests (executor killed: %s)", async (withKill) => {
    const log = busyLog();
    const { report, clients } = await analyze(log, withKill);
    expect(report).toContain(`Content size: total ${log.bytes}, average ${(log.bytes / 10_000).toFixed(1)}, min 0,`);
    expect(report).toContain(`\n  ${log.requestsByStatus.get(200)}\t200\n`);
    expect(report).toContain(`\n  ${log.requestsByStatus.get(404)}\t404\n`);
    expect(report).toContain("Lines that did not parse: 0");
    expect(clients).toHaveLength(log.requestsByClient.size);
    expect(new Map(clients)).toEqual(log.requestsByClient);
    expect(clients.reduce((sum, [, count]) => sum + count, 0)).toBe(10_000);
  });

  it.each([false, true])(
    "gives the known figures for a log with broken quotes (executor killed: %s)",
    async (withKill) => {
      const log = logWithBrokenQuotes();
      const { report } = await analyze(log, withKill);
      expect(report).toContain(`Content size: total ${log.bytes},`);
      expect(report).toContain("Lines that did not parse: 0");
    },
  );
});
