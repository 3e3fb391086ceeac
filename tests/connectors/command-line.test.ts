import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { publish, useCluster, useSandbox } from "../support/fixtures.js";
import { root, until, type Sandbox } from "../support/processes.js";
import { asText, savedLines } from "./contract.js";
import { useLineServer } from "./servers.js";

const MiB = 1024 * 1024;

function writeJob(sandbox: Sandbox, options: string, body: string, imports = ""): string {
  const job = `export default defineJob({ name: "job", ${options} }, (ssc) => { ${body} });`;
  writeFileSync(
    sandbox.path("job.mjs"),
    `import * as fs from "node:fs"; import { defineJob } from "millrace"; ${imports} ${job}`,
  );
  return "job.mjs";
}

it("runs the manual's own source and sink, waits while the sink is away, and resumes", async () => {
  const sandbox = useSandbox();
  const manual = readFileSync(join(root, "docs/connectors.md"), "utf8");
  writeFileSync(sandbox.path("job.ts"), /## Writing your own[^]*?```ts\n([^]*?)```/.exec(manual)![1]!);
  const sums = () =>
    readdirSync(sandbox.path("sums")).map((name) => JSON.parse(readFileSync(sandbox.path("sums", name), "utf8")).sum);
  const squaresBelow = (n: number) => ((n - 1) * n * (2 * n - 1)) / 6;

  const run = sandbox.spawn(["run", "job.ts", "--executors", "1", "--until-idle"]);
  await run.prints(/Waiting\. Mount sums\./);
  mkdirSync(sandbox.path("sums"));
  expect((await run.exited).code).toBe(0);
  expect(sums()).toEqual([squaresBelow(2500)]);
  await sandbox.millrace("run", "job.ts", "--executors", "1", "--until-idle", "--param", "limit=4000");
  expect(sums()).toEqual([squaresBelow(4000)]);
});

it("commits all that a socket and a log delivered at a graceful stop, and loads no client that is not used", async () => {
  const sandbox = useSandbox();
  const server = await useLineServer();
  // The first batch is held until the stop has begun, so all input arrives too late for any ordinary batch.
  const job = writeJob(
    sandbox,
    "batchInterval: 100",
    `const lines = ssc.socketTextStream("127.0.0.1", ${server.port}, { maxRate: 1 }).union(ssc.tailFile("app.log"));
     lines.saveAsTextFiles("out/x");
     lines.foreachRDD(async () => {
       console.log("clients:", Object.keys(require.cache).filter((file) => /ioredis|ajv|pg-protocol/.test(file)).length);
       while (!fs.existsSync("open")) await new Promise((resolve) => setTimeout(resolve, 20));
     });`,
    `import "millrace/redis"; import "millrace/kafka"; import "millrace/postgres";`,
  );
  const sent = ["socket", "log"].map((name) => Array.from({ length: 20_000 }, (_, index) => `${name} ${index}`));
  const run = sandbox.spawn(["run", job, "--executors", "1"]);
  const client = await server.client();
  await run.prints(/clients/);
  writeFileSync(sandbox.path("app.log"), asText(sent[1]!));
  await new Promise((resolve) => client.end(sent[0]!.join("\n"), () => resolve(undefined)));
  run.signal("SIGTERM");
  await run.prints(/Stopping after this batch/);
  writeFileSync(sandbox.path("open"), "");
  const { code, stdout } = await run.exited;
  expect(code).toBe(0);
  expect(savedLines(sandbox.path("out")).sort()).toEqual(sent.flat().sort());
  expect(stdout).toContain("clients: 0");
});

it("holds a fast socket back while a batch is stuck, reports each source's lag, and catches up in bounded batches", async () => {
  const cluster = await useCluster({ executors: 1 });
  const server = await useLineServer();
  const line = `${"x".repeat(4095)}\n`;
  const [socketLines, fileLines] = [(128 * MiB) / line.length, (48 * MiB) / line.length];
  publish(cluster.path("in/backlog"), line.repeat(fileLines));
  const job = writeJob(
    cluster,
    "batchInterval: 100",
    `ssc.socketTextStream("127.0.0.1", ${server.port}).union(ssc.textFileStream("in", { name: "files" })).count()
      .foreachRDD(async (rdd, { id }) => {
        while (id === 2 && !fs.existsSync("${cluster.path("open")}")) await new Promise((resolve) => setTimeout(resolve, 20));
        console.log("lines:", await rdd.first());
      });`,
  );
  await cluster.millrace("submit", job);
  await cluster.jobReaches("job", ({ batch }) => batch === 1);
  const client = await server.client();
  let accepted = 0;
  const sending = (async () => {
    for (; accepted < socketLines * line.length; accepted += MiB) {
      await new Promise((resolve) => client.write(Buffer.alloc(MiB, line), resolve));
    }
  })();
  await until("the driver has taken its fill", () => accepted >= 64 * MiB);

  const [{ sources }] = JSON.parse(await cluster.millrace("jobs", "--json"));
  expect(sources).toEqual([
    { name: "socketTextStream-1", lagBytes: 0 },
    { name: "files", lagBytes: 32 * MiB },
  ]);
  // The kernels at the two ends hold some more.
  expect(accepted).toBeLessThan(112 * MiB);

  writeFileSync(cluster.path("open"), "");
  await sending;
  const done = await cluster.jobReaches("job", ({ records }) => records >= socketLines + fileLines);
  expect(done).toMatchObject({ records: socketLines + fileLines, lagBytes: 0 });
  const batches = [...cluster.driver.stdout.matchAll(/lines: (\d+)/g)].map(([, count]) => Number(count) * line.length);
  expect(batches[0]).toBe(16 * MiB);
  // At most what the driver holds of the socket, and the rest of the file.
  expect(Math.max(...batches)).toBeLessThan(97 * MiB);
});
