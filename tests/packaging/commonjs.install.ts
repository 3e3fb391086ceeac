import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { useCluster } from "../support/fixtures.js";
import { startPostgres } from "../support/postgres-server.js";
import { root } from "../support/processes.js";
import { freePort, startRedis } from "../support/redis-server.js";
import { INSTALL_LIMIT_MS, scratchFolder, succeed, writeFiles } from "./checkout.js";

const TOTALS = `
  const { defineJob } = require("millrace");
  module.exports = defineJob({ name: "totals", batchInterval: 50 }, (ssc) => {
    ssc
      .inbox("orders")
      .map((order) => [order.user, order])
      .mapWithState((_, order, state) => state.update([...(state.getOption() ?? []), order]), { name: "orders" })
      .changes()
      .foreachPartition(() => {});
  });`;

const JEST_TEST = `
  const { mkdirSync, writeFileSync } = require("node:fs");
  const { gzipSync } = require("node:zlib");
  const { calendar, defineJob, start } = require("millrace");
  const { connect } = require("millrace/client");
  const { kafkaSource } = require("millrace/kafka");
  const { postgresSink, postgresSource } = require("millrace/postgres");
  const { runBatches } = require("millrace/testing");
  const servers = require("./servers.json");

  const order = { user: "u1", at: new Date(5), tags: new Map([["a", [1n]]]), bytes: Buffer.from("x") };
  async function use(job, expected) {
    await job.send("orders", [order], { wait: "commit" });
    expect(await job.state("orders").get("u1")).toStrictEqual(expected);
    for await (const entry of job.state("orders").entries()) expect(entry).toStrictEqual(["u1", expected]);
  }

  test.each(["state", servers.redis])("start resumes from %s", async (checkpoint) => {
    for (const expected of [[order], [order, order]]) {
      const job = await start(require("./totals.js"), { checkpoint });
      await use(job, expected).finally(job.stop);
    }
  });

  test("connect", async () => {
    const client = connect(servers.cluster);
    await use(client.job("totals"), [order]).finally(client.close);
  });

  test("runBatches", async () => {
    const days = (times) =>
      times.withEventTime((time) => time).map(() => ["all", 1]).windowBy(calendar("day", { timeZone: "UTC" })).count();
    expect(await runBatches([[1, 2]], days, { flush: true })).toStrictEqual([[], [["all", { start: 0, end: 864e5, value: 2 }]]]);
  });

  test("files and PostgreSQL", async () => {
    const url = servers.postgres;
    let see;
    const seen = new Promise((resolve) => (see = resolve));
    const definition = defineJob({ name: "copy", batchInterval: 50 }, (ssc) => {
      ssc.jsonLines("in").writeTo(postgresSink({ url, table: "copied" }));
      ssc.stream(postgresSource({ url, tables: "copied" })).foreachRDD((rdd) => rdd.foreach(see));
    });
    const job = await start(definition, { checkpoint: "copy" });
    mkdirSync("in");
    writeFileSync("in/a.gz", gzipSync('{"tags": [1]}\\n'));
    expect((await Promise.race([seen, job.awaitTermination()])).row).toStrictEqual({ tags: [1] });
    await job.stop();
    const wrong = defineJob({ name: "wrong" }, (ssc) => ssc.stream(postgresSource({ url: url + "x", tables: "t" })).print());
    await expect(start(wrong, { checkpoint: "wrong" })).rejects.toThrow("refuses the login");
  });

  test("Kafka's client loads", async () => {
    const source = kafkaSource({ brokers: servers.closed, topics: "t" });
    const opening = (async () => (await source.open({ directory: ".", warn() {} })).plan({ time: 0, positions: new Map(), budgetBytes: 1 }))();
    await expect(opening).rejects.toThrow(/Cannot reach Kafka.*ECONNREFUSED/);
  });`;

const project = scratchFolder();
afterAll(() => rmSync(project, { recursive: true, force: true }));

beforeAll(async () => {
  writeFiles(project, { "package.json": "{}", "totals.js": TOTALS, "app.test.js": JEST_TEST });
  const packed = await succeed(root, "npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", project);
  const packages = [`./${packed.trim().split("\n").at(-1)}`, "jest@30.2.0", "typescript@5.9.3"];
  await succeed(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...packages);
}, INSTALL_LIMIT_MS);

test("require gives a program the same classes as import", async () => {
  const script = `import("millrace").then(({ StatCounter }) => console.log(StatCounter === require("millrace").StatCounter))`;
  expect(await succeed(project, process.execPath, "-e", script)).toBe("true\n");
});

test.each(["commonjs", "node16", "nodenext"])("has types for a CommonJS project with --module %s", async (module) => {
  writeFiles(project, {
    "typed.ts": `import { seconds } from "millrace";
      import { connect } from "millrace/client";
      // @ts-expect-error: a driver's address is text.
      connect({ driver: seconds(1) });`,
  });
  const flags = ["--strict", "--noEmit", "--target", "es2022", "--module", module];
  expect(await succeed(project, "npx", "tsc", ...flags, "typed.ts")).toBe("");
});

test("works under Jest with no settings", async () => {
  const [cluster, redis, postgres] = await Promise.all([useCluster({ executors: 1 }), startRedis(), startPostgres()]);
  onTestFinished(async () => void (await Promise.all([redis.stop(), postgres.stop()])));
  await postgres.sql("CREATE TABLE copied (tags jsonb)");
  await cluster.millrace("submit", join(project, "totals.js"));
  const servers = {
    redis: redis.url,
    postgres: postgres.url,
    cluster: { driver: cluster.address, token: cluster.token },
    closed: `127.0.0.1:${await freePort()}`,
  };
  writeFiles(project, { "servers.json": JSON.stringify(servers) });
  const results = await succeed(project, "npx", "jest", "--json", "--testTimeout=60000");
  expect(JSON.parse(results)).toMatchObject({ numPassedTests: 6, numTotalTests: 6 });
});
