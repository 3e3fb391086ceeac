import { describe, expect, it } from "vitest";
import { postgresSource } from "../../../packages/millrace/src/postgres.js";
import { Rig } from "../../../packages/millrace/test/rig.js";
import { until } from "../../support/processes.js";
import { useDatabase, usePgBouncer } from "./database.js";
import { FollowingJob } from "./following-job.js";

const db = useDatabase({ max_replication_slots: "100", intervalstyle: "sql_standard", extra_float_digits: "-3" });
const on = (tables: string | string[] = "t", more = {}) => ({ url: db.url, tables, ...more });
const follow = (...options: Parameters<typeof on>) => new FollowingJob().start(on(...options));
const SLOTS = "pg_replication_slots WHERE database = current_database() AND NOT temporary";
const INCOMPRESSIBLE = "(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 3000) n)";

describe("changes", () => {
  it("follow the rows that were there, each with its old and new row and its time", async () => {
    await db.sql(
      "CREATE TABLE t (id int PRIMARY KEY, v text); CREATE TABLE other (id int); INSERT INTO t VALUES (1, 'a')",
    );
    const began = Date.now();
    const job = await follow();
    await db.sql(
      `INSERT INTO t VALUES (2, NULL); INSERT INTO other VALUES (9); UPDATE t SET id = 3, v = 'b' WHERE id = 1`,
    );
    await db.sql("BEGIN; INSERT INTO t VALUES (4); ROLLBACK");
    await db.sql("DELETE FROM t WHERE id = 2; TRUNCATE other, t");
    const changes = await job.receives(5);
    expect(changes.map(({ time: _, ...change }) => change)).toStrictEqual([
      { table: "t", op: "snapshot", row: { id: 1, v: "a" }, before: undefined },
      { table: "t", op: "insert", row: { id: 2, v: null }, before: undefined },
      { table: "t", op: "update", row: { id: 3, v: "b" }, before: { id: 1, v: "a" } },
      { table: "t", op: "delete", row: undefined, before: { id: 2, v: null } },
      { table: "t", op: "truncate", row: undefined, before: undefined },
    ]);
    const times = [began, ...changes.map(({ time }) => time), Date.now()];
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });

  it("come alone with startFrom latest, and wait in the slot while the job is stopped", async () => {
    await db.sql("CREATE TABLE t (id int); INSERT INTO t VALUES (1)");
    const job = await follow("t", { startFrom: "latest" });
    await db.sql("INSERT INTO t VALUES (2)");
    await job.receives(1);
    await job.stop();
    await db.sql("INSERT INTO t VALUES (3)");
    await job.start(on("t", { startFrom: "latest" }));
    await job.receives(2);
    expect(job.summary).toEqual(["insert 2", "insert 3"]);
  });

  it("join the snapshot with no gap or repeat under writes, also for a table that is added later", async () => {
    await db.sql("CREATE TABLE t (id int); CREATE TABLE u (id int)");
    const writer = await db.connect();
    let [count, writes] = [0, true];
    const writing = (async () => {
      while (writes) await writer.query(`INSERT INTO t VALUES (${++count}); INSERT INTO u VALUES (${count})`);
    })();
    const job = await follow();
    const has = (table: string, op: string) => job.changes.some((one) => one.table === table && one.op === op);
    await job.reaches("t has changes", () => has("t", "insert"));
    await job.stop();
    await job.start(on(["t", "u"]));
    await job.reaches("u has changes", () => has("u", "insert"));
    writes = false;
    await writing;
    await job.receives(2 * count);
    for (const name of ["t", "u"]) {
      const ids = job.changes.filter(({ table }) => table === name).map(({ row }) => row.id);
      expect(ids).toEqual(Array.from({ length: count }, (_, index) => index + 1));
      expect(has(name, "snapshot")).toBe(true);
    }
  });

  it("of one transaction come in one batch, whatever its size, through a crash and a shutdown of the server", async () => {
    await db.sql("CREATE TABLE t (id int, v text)");
    const job = await follow();
    const insert = (id: number) =>
      db.sql(`INSERT INTO t SELECT ${id}, repeat('x', 500) FROM generate_series(1, 30000)`);
    await insert(1);
    await until(
      "a part is stored",
      async () => job.changes.length > 0 || (await job.store.read("My-job"))!.blobs.size > 0,
    );
    await db.server.restart();
    await insert(2);
    await db.server.shutDown();
    await job.reaches("it says why it waits", () => /Cannot reach PostgreSQL/.test(job.obstacle ?? ""));
    await db.server.restart();
    await insert(3);
    await job.receives(90_000);
    const counts = job.batches.flatMap((batch) =>
      [...new Set(batch.map(({ row }) => row.id))].map((id) => [id, batch.filter(({ row }) => row.id === id).length]),
    );
    expect(counts).toEqual([1, 2, 3].map((id) => [id, 30_000]));
  });

  it("keep a large value that an update did not touch, and follow new, renamed and dropped columns", async () => {
    await db.sql(
      `CREATE TABLE t (id int PRIMARY KEY, large text, n int); INSERT INTO t VALUES (1, ${INCOMPRESSIBLE}, 0)`,
    );
    const [large] = await db.column("SELECT large FROM t");
    const job = await follow();
    await db.sql(`UPDATE t SET n = 1; CREATE TYPE mood AS ENUM ('ok'); ALTER TABLE t ADD moods mood[] DEFAULT '{ok}';
      UPDATE t SET n = 2; ALTER TABLE t RENAME n TO m; ALTER TABLE t DROP large; UPDATE t SET m = 3`);
    const changes = await job.receives(4);
    expect(changes.map(({ row }) => row)).toEqual([
      { id: 1, large, n: 0 },
      { id: 1, large, n: 1 },
      { id: 1, large, n: 2, moods: ["ok"] },
      { id: 1, m: 3, moods: ["ok"] },
    ]);
    expect(changes[2].before).toEqual({ id: 1, large, n: 1, moods: ["ok"] });
  });

  it("have the same values as the snapshot, whatever the settings and the time zone", async () => {
    const cases: [type: string, sql: string, value: unknown][] = [
      ["bool", "true", true],
      ["int8", "9007199254740991", 9007199254740991],
      ["int8", "-9007199254740993", -9007199254740993n],
      ["numeric", "0.10", "0.10"],
      ["float8", "0.30000000000000004", 0.30000000000000004],
      ["float8[]", "'{NaN,-Infinity}'", [NaN, -Infinity]],
      ["text", String.raw`E'a\tb\nc\r\\N é😀\b'`, "a\tb\nc\r\\N é😀\b"],
      ["text", String.raw`'\N'`, "\\N"],
      ["text", "''", ""],
      ["text", "NULL", null],
      [
        "text[]",
        String.raw`ARRAY[['NULL', NULL], ['a "b" \', '{,}']]`,
        [
          ["NULL", null],
          ['a "b" \\', "{,}"],
        ],
      ],
      ["int[]", "'[0:1]={1,2}'", [1, 2]],
      ["int[]", "'{}'", []],
      ["box[]", "'{(1,1),(0,0);(2,2),(1,1)}'", ["(1,1),(0,0)", "(2,2),(1,1)"]],
      ["positive", "7", 7],
      ["bytea", String.raw`'\x00ff5c'`, Buffer.from([0, 255, 92])],
      ["jsonb", `'{"id": 12345678901234567890, "a": [null]}'`, { id: 12345678901234567890n, a: [null] }],
      ["timestamptz", "'2024-03-10 02:30:00.123456+01'", "2024-03-10T01:30:00.123456Z"],
      ["timestamp", "'2024-09-29 03:00:00.5'", "2024-09-29T03:00:00.500Z"],
      ["timestamptz[]", `'{"2024-01-01 00:00Z",infinity}'`, ["2024-01-01T00:00:00.000Z", "infinity"]],
      ["date", "'2024-02-01'", "2024-02-01"],
      ["interval", "'1 day 2 hours'", "P1DT2H"],
    ];
    const table = `"Odd schema"."a.""b"`;
    const insert = `INSERT INTO ${table} VALUES (${cases.map(([, sql]) => sql).join()}, '{"x": 1}')`;
    await db.sql(`CREATE DOMAIN positive AS int CHECK (VALUE > 0); CREATE SCHEMA "Odd schema";
      CREATE TABLE ${table} (${cases.map(([type], index) => `"C ${index}" ${type}`).join()}, __proto__ json); ${insert}`);
    const job = await follow(table);
    await db.sql(insert);
    for (const { row } of await job.receives(2)) {
      expect(Object.entries(row)).toEqual([
        ...cases.map(([, , value], index) => [`C ${index}`, value]),
        ["__proto__", { x: 1 }],
      ]);
    }
  });

  it("leave a table with a generated column open to updates, and give it the same columns as its snapshot", async () => {
    await db.sql("CREATE TABLE t (id int, twice int GENERATED ALWAYS AS (2 * id) STORED); INSERT INTO t VALUES (1)");
    const job = await follow();
    await db.sql("UPDATE t SET id = 2");
    const [snapshot, update] = await job.receives(2);
    expect(update.before).toEqual(snapshot.row);
    expect(update.row).toEqual("twice" in snapshot.row ? { id: 2, twice: 4 } : { id: 2 });
  });

  it("without the old row fail the job, or are skipped if it says so", async () => {
    await db.sql("CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)");
    const [strict, lenient] = [await follow(), await new FollowingJob({ onRecordError: "skip" }).start(on())];
    await db.sql("ALTER TABLE t REPLICA IDENTITY DEFAULT; DELETE FROM t; INSERT INTO t VALUES (2)");
    expect(await strict.fails()).toMatch(/a delete of t at .* without the old row.*onRecordError/);
    await lenient.receives(2);
    expect(lenient.summary).toEqual(["snapshot 1", "insert 2"]);
  });
});

describe("the slot", () => {
  const passed = async (lsn: string) => (await db.column(`SELECT confirmed_flush_lsn >= '${lsn}' FROM ${SLOTS}`))[0];
  const endOfLog = async () => (await db.column("SELECT pg_current_wal_flush_lsn()"))[0];

  it("moves on while the tables are quiet, and never past what is stored", async () => {
    await db.sql("CREATE TABLE t (id int); CREATE TABLE other (id int)");
    const job = await follow();
    await db.sql("INSERT INTO other SELECT generate_series(1, 1000)");
    const quiet = await endOfLog();
    await job.reaches("the slot moves", () => passed(quiet));

    const { store } = job;
    const [update, gate] = [store.update.bind(store), { open() {} }];
    const opened = new Promise<void>((resolve) => (gate.open = resolve));
    store.update = async (...parts) => (await opened, update(...parts));
    await db.sql("INSERT INTO t VALUES (1)");
    const unstored = await endOfLog();
    const replies = new Set();
    await until("the job has reported twice since the change was sent", async () => {
      const sent = await db.column(`SELECT reply_time::text FROM pg_stat_replication WHERE sent_lsn >= '${unstored}'`);
      for (const time of sent) replies.add(time);
      return replies.size > 2;
    });
    expect(await passed(unstored)).toBe(false);
    gate.open();
    await job.reaches("the slot moves", () => passed(unstored));
  });

  it("waits for open transactions, and the job says so and runs no batch before its snapshot", async () => {
    await db.sql("CREATE TABLE t (id int); ALTER TABLE t REPLICA IDENTITY FULL");
    const writer = await db.connect();
    await writer.query("BEGIN; INSERT INTO t VALUES (1)");
    const job = await follow();
    expect(job.obstacle).toMatch(/waits for the transactions that were open/);
    await job.stop();
    await job.start(on(), { stopsAtOnce: true });
    expect(job.batchCount).toBe(0);
    await job.start(on());
    await writer.query("COMMIT");
    await job.receives(1);
    expect(job.summary).toEqual(["snapshot 1"]);
    expect(await db.column(`SELECT slot_name FROM ${SLOTS}`)).toEqual([expect.stringMatching(/^millrace_my_job_/)]);
  });

  it("of an earlier job of the same name is pointed out", async () => {
    await db.sql("CREATE TABLE t (id int)");
    await (await follow()).stop();
    const [left] = await until("it is idle", async () => {
      const idle = await db.column(`SELECT slot_name FROM ${SLOTS} AND NOT active`);
      return idle.length > 0 && idle;
    });
    expect((await follow()).warnings.join()).toContain(`pg_drop_replication_slot('${left}')`);
  });

  it.each([
    ["is gone", `SELECT pg_drop_replication_slot(slot_name) FROM ${SLOTS}`],
    [
      "is ahead of the job's checkpoint",
      `SELECT pg_replication_slot_advance(slot_name, pg_current_wal_lsn()) FROM ${SLOTS}`,
    ],
    [
      "left the publication",
      `DO $$ DECLARE name text := (SELECT pubname FROM pg_publication);
      BEGIN EXECUTE format('ALTER PUBLICATION %s DROP TABLE t; ALTER PUBLICATION %1$s ADD TABLE t', name); END $$`,
    ],
    ["was replaced by another", "DROP TABLE t; CREATE TABLE t (id int)"],
    [
      "is no longer in the publication",
      "DO $$ BEGIN EXECUTE 'DROP PUBLICATION ' || (SELECT pubname FROM pg_publication); END $$",
    ],
  ])("fails the job with a cure if something %s", async (cause, sql) => {
    await db.sql("CREATE TABLE t (id int)");
    const job = await follow();
    await job.stop();
    await until("it is idle", async () => (await db.sql(`SELECT FROM ${SLOTS} AND active`)).length === 0);
    await db.sql("INSERT INTO t VALUES (1)");
    await db.sql(sql);
    await job.start(on());
    expect(await job.fails()).toMatch(new RegExp(`${cause}.*are lost.*millrace rm My-job`));
  });

  it("fails the job with a cure once the server has given up its log", async () => {
    await db.sql("CREATE TABLE t (id int)");
    const job = await follow();
    await job.stop();
    await db.sql("ALTER SYSTEM SET max_slot_wal_keep_size = 0");
    await db.sql("SELECT pg_reload_conf()");
    await until("the slot is lost", async () => {
      await db.sql("INSERT INTO t VALUES (1); SELECT pg_switch_wal(); CHECKPOINT");
      return (await db.column(`SELECT wal_status FROM ${SLOTS}`))[0] === "lost";
    });
    await db.sql("ALTER SYSTEM RESET max_slot_wal_keep_size");
    await db.sql("SELECT pg_reload_conf()");
    await job.start(on());
    expect(await job.fails()).toMatch(/than max_slot_wal_keep_size allows.*are lost.*millrace rm My-job/);
  });

  it("refuses a table that comes back after the job has run without it", async () => {
    await db.sql("CREATE TABLE t (id int); CREATE TABLE u (id int); INSERT INTO u VALUES (1)");
    const job = await follow(["t", "u"]);
    await job.stop();
    await job.start(on("t"));
    await db.sql("INSERT INTO u VALUES (2); INSERT INTO t VALUES (3)");
    await job.receives(2);
    await job.stop();
    expect((await job.start(on(["t", "u"]))).failure).toContain("was left out of tables");
    expect(job.summary).toEqual(["snapshot 1", "insert 3"]);
  });

  it("fails a running job whose table is replaced", async () => {
    await db.sql("CREATE TABLE t (id int)");
    const job = await follow();
    await db.sql("DROP TABLE t; CREATE TABLE t (id int)");
    expect(await job.fails()).toContain("was replaced by another");
  });
});

describe("a mistake", () => {
  it("in rights is cured by the SQL that its message gives", async () => {
    await db.sql("CREATE TABLE t (id int); INSERT INTO t VALUES (1)");
    const job = new FollowingJob();
    const cures: string[] = [];
    while ((await job.start({ url: db.appUrl, tables: "t" })).failure && cures.length < 5) {
      expect(job.failure).not.toContain("hunter2");
      cures.push(/run: (.*?)(?: On Amazon.*|\.)?$/.exec(job.failure!)![1]!);
      await db.sql(cures.at(-1)!);
    }
    expect(cures.join("\n")).toMatch(
      /^ALTER ROLE app REPLICATION;\nGRANT SELECT.*\nALTER TABLE.*CREATE PUBLICATION "millrace".*$/,
    );
    await db.sql("UPDATE t SET id = 2");
    await job.receives(2);
    expect(job.summary).toEqual(["snapshot 1", "update 2"]);
  });

  it.each([
    ['CREATE TABLE "T" (id int)', /has no table "t". Did you mean public.T/],
    ["CREATE VIEW t AS SELECT 1", /is a view/],
    ["CREATE UNLOGGED TABLE t (id int)", /SET LOGGED/],
    [
      "CREATE TABLE t (id int) PARTITION BY LIST (id); CREATE TABLE p PARTITION OF t DEFAULT",
      /partitions instead, such as p/,
    ],
    ["CREATE TABLE t (id int); CREATE PUBLICATION millrace FOR TABLE t WITH (publish = 'insert')", /leaves out/],
  ])("in a table is refused before anything is made: %s", async (sql, message) => {
    await db.sql(sql);
    expect((await follow()).failure).toMatch(message);
    expect(await db.sql(`SELECT FROM ${SLOTS}`)).toEqual([]);
  });

  it("of going through PgBouncer is named", async () => {
    await db.sql("CREATE TABLE t (id int)");
    const url = db.url.replace(String(db.server.port), String(await usePgBouncer(db.server.port)));
    expect((await follow("t", { url })).failure).toMatch(/is a connection pool/);
  });

  it("in the options is refused as the job is defined", async () => {
    expect(() => postgresSource(on([]))).toThrow(/needs a name, or an array of names, as its tables/);
    expect(() => postgresSource(on("t", { startFrom: "now" }))).toThrow(/"earliest" or "latest"/);
    const limited = new Rig().run(1, (ssc) => ssc.stream(postgresSource(on()), { maxRate: 10 }));
    await expect(limited).rejects.toThrow(/maxRate/);
  });
});
