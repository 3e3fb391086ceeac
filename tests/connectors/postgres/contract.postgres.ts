import { Redis } from "ioredis";
import { expect, it, onTestFinished } from "vitest";
import { until } from "../../support/processes.js";
import { publish, useCluster } from "../../support/fixtures.js";
import { freePort } from "../../support/redis-server.js";
import { asText, checkContract } from "../contract.js";
import { useDatabase } from "./database.js";

const db = useDatabase();

it("loses and doubles no row under killed and frozen processes", { timeout: 300_000 }, async () => {
  const cluster = await useCluster({ executors: 2 });
  await db.sql("CREATE TABLE written (record text, count int, padding text)");
  await db.sql("CREATE TABLE fed (record text); CREATE TABLE copied (record text, count int)");
  await checkContract(cluster, [
    {
      name: "sink",
      imports: `import { postgresSink } from "millrace/postgres";`,
      source: `ssc.textFileStream("in")`,
      feed: (records, round) => publish(cluster.path("in", `${round}.txt`), asText(records)),
      sink: `counts.map(([record, count]) => ({ record, count, padding: "x".repeat(500) }))
        .writeTo(postgresSink({ url: "${db.url}", table: "written" }))`,
      written: async () => (await db.sql("TABLE written")).map(({ record, count }) => [record, count]),
    },
    {
      name: "source",
      imports: `import { postgresSink, postgresSource } from "millrace/postgres";`,
      source: `ssc.stream(postgresSource({ url: "${db.url}", tables: "fed" })).map(({ row }) => row.record)`,
      feed: (records) => db.sql("INSERT INTO fed SELECT unnest($1::text[])", [records]),
      sink: `counts.map(([record, count]) => ({ record, count }))
        .writeTo(postgresSink({ url: "${db.url}", table: "copied" }))`,
      written: async () => (await db.sql("TABLE copied")).map(({ record, count }) => [record, count]),
    },
  ]);

  const held = "SELECT slot_name::text FROM pg_replication_slots UNION ALL SELECT pubname FROM pg_publication";
  expect(await db.column(held)).toHaveLength(2);
  await cluster.millrace("rm", "source");
  expect(await db.column(held)).toEqual([]);
});

it(
  "takes the slot from a frozen driver, and says what is left if rm cannot drop it",
  { timeout: 120_000 },
  async () => {
    const cluster = await useCluster({ executors: 0 });
    await db.sql("CREATE TABLE fed (id int); CREATE TABLE copied (id int); INSERT INTO fed VALUES (1)");
    const second = `127.0.0.1:${await freePort()}`;
    cluster.startDriver(second);
    await cluster.addExecutor("--driver", `${cluster.address},${second}`);
    publish(
      cluster.path("copy.mjs"),
      `import { defineJob } from "millrace";
    import { postgresSink, postgresSource } from "millrace/postgres";
    const url = "${db.url}";
    export default defineJob({ name: "copy", batchInterval: 200 }, (ssc) => {
      ssc.stream(postgresSource({ url, tables: "fed" })).map(({ row }) => row).writeTo(postgresSink({ url, table: "copied" }));
    });`,
    );
    await cluster.millrace("submit", "copy.mjs");
    const copied = () => db.column("SELECT id FROM copied ORDER BY id");
    const copies = (id: number) => until(`row ${id} is copied`, async () => (await copied()).includes(id));
    await copies(1);
    cluster.driver.signal("SIGSTOP");
    await db.sql("INSERT INTO fed VALUES (2)");
    await copies(2);
    cluster.driver.signal("SIGCONT");
    await db.sql("INSERT INTO fed VALUES (3)");
    await copies(3);
    expect(await copied()).toEqual([1, 2, 3]);

    await cluster.millrace("stop", "copy", "--driver", second);
    await db.server.shutDown();
    onTestFinished(() => db.server.restart());
    expect(await cluster.spawn(["rm", "copy", "--driver", second]).exited).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/Cannot reach PostgreSQL[^]*pg_drop_replication_slot\('millrace_copy_/),
    });
  },
);

it("lets a job be removed whose snapshot has filled the store", { timeout: 120_000 }, async () => {
  const cluster = await useCluster({ executors: 1 });
  await db.sql("CREATE TABLE large AS SELECT md5(n::text) FROM generate_series(1, 1000000) n");
  const redis = new Redis(cluster.checkpoint);
  onTestFinished(() => redis.disconnect());
  await redis.config("SET", "maxmemory", "12mb");
  publish(
    cluster.path("large.mjs"),
    `import { defineJob } from "millrace";
    import { postgresSource } from "millrace/postgres";
    export default defineJob({ name: "large" }, (ssc) => ssc.stream(postgresSource({ url: "${db.url}", tables: "large" })).print());`,
  );
  await cluster.millrace("submit", "large.mjs");
  await cluster.jobReaches("large", ({ reason }) => reason.includes("is full"));
  await expect(cluster.millrace("rm", "large")).rejects.toThrow("Stop it first");
  const stop = cluster.spawn(["stop", "large"]);
  await until("it is removed", async () => (await cluster.spawn(["rm", "large"]).exited).code === 0);
  await stop.exited;
  expect(await cluster.job("large")).toBeUndefined();
  expect(await db.sql("SELECT FROM pg_replication_slots WHERE database = current_database()")).toEqual([]);
});
