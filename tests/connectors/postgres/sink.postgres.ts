import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import type { Sink } from "../../../packages/millrace/src/index.js";
import { postgresSink } from "../../../packages/millrace/src/postgres.js";
import { Rig } from "../../../packages/millrace/test/rig.js";
import { until } from "../../support/processes.js";
import { freePort } from "../../support/redis-server.js";
import { useDatabase, usePgBouncer } from "./database.js";

const certificates = mkdtempSync(join(tmpdir(), "millrace-certificates-"));
afterAll(() => rmSync(certificates, { recursive: true }));
const db = useDatabase({ ssl: "on" }, () => {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test";
  const rest = "-addext subjectAltName=DNS:localhost -keyout server.key -out server.crt";
  execFileSync("openssl", `${request} ${rest}`.split(" "), { cwd: certificates, stdio: "pipe" });
  const read = (name) => [name, readFileSync(join(certificates, name), "utf8")];
  return Object.fromEntries(["server.key", "server.crt"].map(read));
});

/** Writes the partitions, and gives the step that completes the batch. */
async function stage(sink: Sink<any>, time: number, ...partitions: unknown[][]) {
  onTestFinished(() => sink.close?.());
  const batch = { id: time, time, writer: "first", directory: certificates };
  const receipts = [];
  for (const [partition, records] of partitions.entries())
    receipts.push(JSON.parse(JSON.stringify(await sink.write(records, { ...batch, partition }))));
  return async (driver = sink) => driver.commit?.(receipts, batch);
}

let clock = 0;
const deliver = async (sink: Sink<any>, ...partitions: unknown[][]) => (await stage(sink, ++clock, ...partitions))();
const sinkTo = (table: string, more = {}) => postgresSink({ url: db.url, table, ...more }) as Sink<any>;
const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const numbered = (count: number) => Array.from({ length: count }, (_, n) => ({ n, text: "x".repeat(100) }));

describe("a batch", () => {
  it("appears once and in order, whatever is replayed or comes late", async () => {
    await db.sql("CREATE TABLE t (id serial, n int, text text)");
    const [sink, many] = [sinkTo("t"), numbered(25_000)];
    const deposed = await stage(sink, 1, many, [{ n: -1 }]);
    expect(await db.sql("TABLE t")).toEqual([]);
    for (let replay = 0; replay < 2; replay++) await (await stage(sink, 1, many, [{ n: -1 }]))();
    const second = await stage(sink, 2, [{ n: -2 }]);
    await deposed();
    await second();
    await (
      await stage(sink, 1, many)
    )();
    expect(await db.column("SELECT n FROM t ORDER BY id")).toEqual([...many.map(({ n }) => n), -1, -2]);
    expect(await db.column("SELECT count(DISTINCT xmin::text) FROM t")).toEqual(["2"]);
  });

  it("is kept apart for each sink and each job, which may all start at once", async () => {
    await db.sql("CREATE TABLE t (n int)");
    const job = () =>
      new Rig().run(2, (ssc) => [0, 1].forEach(() => ssc.queueStream([[{ n: 1 }], [{ n: 2 }]]).writeTo(sinkTo("t"))));
    await Promise.all([job(), job(), job()]);
    expect(await db.column("SELECT sum(n) FROM t")).toEqual(["18"]);
  });

  it("waits while the database is away, and survives a crash without synchronous_commit", async () => {
    await db.sql(`CREATE TABLE t (n int, text text); ALTER DATABASE ${db.name} SET synchronous_commit = off`);
    const sink = sinkTo("t");
    const complete = await stage(sink, 1, [{ n: -1 }], numbered(1000));
    await db.server.kill();
    expect(await failureOf(complete())).toMatchObject({ kind: "unavailable" });
    await db.server.restart();
    expect(await db.sql("TABLE t")).toEqual([]);
    await complete();
    await db.server.restart();
    expect(await db.column("SELECT count(*) FROM t")).toEqual(["1001"]);
  });

  it("keeps the times of neighbouring rows apart", async () => {
    await db.sql("CREATE TABLE t (n serial, at timestamptz)");
    const times = [-60_001, -60_000, -1, 0, 7, 59_999, 60_000, 59_999, 1_774_746_123_004, 1_774_746_179_040];
    await deliver(
      sinkTo("t"),
      times.map((time) => ({ at: new Date(time) })),
    );
    expect(await db.column("SELECT (extract(epoch FROM at) * 1000)::int8 FROM t ORDER BY n")).toEqual(
      times.map(String),
    );
  });

  it("of a job arrives whole and in order if it is large, and not at all if a late row is bad", async () => {
    await db.sql("CREATE TABLE t (id serial, n int, text text)");
    const many = numbered(60_000);
    const run = (rows: object[]) => new Rig().run(1, (ssc) => ssc.queueStream([rows]).writeTo(sinkTo("t")));
    await expect(run([...many, { wrong: 1 }])).rejects.toThrow('has no column "wrong"');
    await expect(run([{ n: "early" }, ...many])).rejects.toThrow(/refuses a batch.*"early"/);
    expect(await db.sql("TABLE t")).toEqual([]);
    await run(many);
    expect(await db.column("SELECT n FROM t ORDER BY id")).toEqual(many.map(({ n }) => n));
  });

  it("runs again if its connection ends in the middle of loading", async () => {
    await db.sql(`CREATE TABLE t (n int, text text);
      CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
      CREATE TRIGGER cut BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.n = 100) EXECUTE FUNCTION cut()`);
    const complete = await stage(sinkTo("t"), 1, numbered(100_000));
    expect(await failureOf(complete())).toMatchObject({ kind: "unavailable" });
    await db.sql("DROP TRIGGER cut ON t");
    await complete();
    expect(await db.column("SELECT count(*) FROM t")).toEqual(["100000"]);
  });

  it("fails the job at once if the table is missing, though the batch is empty", async () => {
    const run = new Rig().run(1, (ssc) => ssc.queueStream<object>([]).writeTo(sinkTo("t")));
    await expect(run).rejects.toThrow('has no table "t"');
  });

  it("takes over from a driver that is stuck in its transaction", async () => {
    await db.sql(`CREATE TABLE t (n int); CREATE SEQUENCE calls;
      CREATE FUNCTION hang() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN IF nextval(''calls'') = 1 THEN PERFORM pg_sleep(1000); END IF; RETURN NULL; END';
      CREATE TRIGGER hang AFTER INSERT ON t EXECUTE FUNCTION hang()`);
    const stuck = failureOf((await stage(sinkTo("t"), 1, [{ n: 1 }]))());
    await until("it hangs", async () => (await db.column("SELECT is_called FROM calls"))[0]);
    await (
      await stage(sinkTo("t"), 1, [{ n: 1 }])
    )();
    expect(await stuck).toMatchObject({ kind: "unavailable" });
    expect(await db.column("TABLE t")).toEqual([1]);
  });
});

describe.each(["insert", "upsert"])("an %s", (mode) => {
  const write = (table: string, rows: object[], more = {}) =>
    mode === "insert"
      ? deliver(
          sinkTo(table, more),
          rows.map((row, id) => ({ id, ...row })),
        )
      : deliver(sinkTo(table, { key: "id", ...more }), [...rows.entries()]);

  it("keeps values exactly", async () => {
    const nasty = `'); DROP TABLE t; --\t\r\n\\.\n\\N "é😀" {a,b}`;
    const cases: [type: string, value: unknown, sql: string][] = [
      ["text", nasty, `$$${nasty}$$`],
      ["text", "\\N", `'\\N'`],
      ["text", "", "''"],
      ["text", null, "NULL"],
      ["text", { a: [1] }, `'{"a":[1]}'`],
      ["int8", 2n ** 63n - 1n, "9223372036854775807"],
      ["numeric", -(10n ** 40n), "-1e40"],
      ["numeric", { toJSON: () => "0.10" }, "0.10"],
      ["float8", 0.1 + 0.2, "0.30000000000000004"],
      ["float8", -0, "'-0'"],
      ["float8[]", [NaN, -Infinity, 5e-324], "'{NaN,-Infinity,5e-324}'"],
      ["bool", false, "false"],
      ["timestamptz", new Date("2026-03-29T01:02:03.004Z"), "'2026-03-29 01:02:03.004+00'"],
      ["timestamptz", 1000, "'1970-01-01 00:00:01+00'"],
      ["timestamptz", "2026-01-01T00:00:00.123456Z", "'2026-01-01 00:00:00.123456+00'"],
      ["timestamptz", new Date("-000043-03-15T12:00:00Z"), "'0044-03-15 12:00+00 BC'"],
      ["timestamptz", new Date("+012345-01-02T00:00:00Z"), "'12345-01-02 00:00+00'"],
      ["timestamp", new Date("2026-12-01T23:30:00Z"), "'2026-12-01 23:30'"],
      ["date", new Date("2026-12-01T23:30:00Z"), "'2026-12-01'"],
      ["bytea", Uint8Array.of(9, 0, 92, 255).subarray(1), "'\\x005cff'"],
      ["bytea", "\\x", "'\\x5c78'"],
      ["bytea[]", [Buffer.of(1), null], "ARRAY['\\x01', NULL]"],
      ["text[]", [nasty, "NULL", null, ""], `ARRAY[$$${nasty}$$, 'NULL', NULL, '']`],
      [
        "int[]",
        [
          [1, 2],
          [3, 4],
        ],
        "'{{1,2},{3,4}}'",
      ],
      ["int[]", [], "'{}'"],
      ["box[]", ["(1,1),(0,0)", "(2,2),(0,0)"], "'{(1,1),(0,0);(2,2),(0,0)}'"],
      ["jsonb", [1, { text: nasty }], `jsonb_build_array(1, jsonb_build_object('text', $$${nasty}$$::text))`],
      [
        "jsonb",
        { big: [2n ** 70n], at: new Date(0) },
        `'{"big":[1180591620717411303424],"at":"1970-01-01T00:00:00.000Z"}'`,
      ],
      ["json", "12", `'"12"'`],
      ["jsonb[]", [[1], "a"], `ARRAY['[1]', '"a"']`],
      ["document", [1], "'[1]'"],
      ["mood", "so so", "'so so'"],
      ["mood[]", new Set(["glad"]), "'{glad}'"],
    ];
    await db.sql(`CREATE TYPE mood AS ENUM ('glad', 'so so'); CREATE DOMAIN document AS jsonb;
      CREATE TABLE t (id int PRIMARY KEY, ${cases.map(([type], at) => `c${at} ${type}`)})`);
    await write("t", [Object.fromEntries(cases.map(([, value], at) => [`c${at}`, value]))]);
    const [stored] = await db.sql(`SELECT ${cases.map((_, at) => `c${at}::text`)} FROM t`);
    const [wanted] = await db.sql(`SELECT ${cases.map(([type, , sql], at) => `(${sql})::${type}::text AS c${at}`)}`);
    expect(stored).toEqual(wanted);
  });

  it("quotes odd names, in a schema", async () => {
    await db.sql(`CREATE SCHEMA "My.Shop";
      CREATE TABLE "My.Shop"."Order""s; --" (id int PRIMARY KEY, "createdAt" int, "a""b $1" int, "select" int, "0" int)`);
    const row = { createdAt: 1, 'a"b $1': 2, select: 3, 0: 4 };
    await write(`"My.Shop".Order"s; --`, [row]);
    expect(await db.sql(`TABLE "My.Shop"."Order""s; --"`)).toEqual([{ id: 0, ...row }]);
  });

  it("leaves defaults, identities and generated columns to the table, which may be partitioned", async () => {
    await db.sql(`CREATE TABLE t (id int PRIMARY KEY, serial int GENERATED ALWAYS AS IDENTITY, size int DEFAULT 7,
        twice int GENERATED ALWAYS AS (2 * size) STORED, note text) PARTITION BY RANGE (id);
      CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (2); CREATE TABLE high PARTITION OF t DEFAULT`);
    await write("t", [{ size: 1 }, { note: "a" }, { size: null }, { size: undefined }]);
    expect(await db.column("SELECT (size, twice, note)::text FROM t ORDER BY id")).toEqual([
      "(1,2,)",
      "(7,14,a)",
      "(,,)",
      "(7,14,)",
    ]);
    expect(await db.column("SELECT serial FROM t ORDER BY 1")).toEqual([1, 2, 3, 4]);
  });

  it("names a missing table or column, a broken constraint and an unfit value, and writes nothing", async () => {
    await db.sql(`CREATE TABLE "Orders" (id int PRIMARY KEY, cents int CONSTRAINT positive CHECK (cents > 0),
      code varchar(2), parent int CONSTRAINT known REFERENCES "Orders" DEFERRABLE INITIALLY DEFERRED)`);
    const problem = async (table: string, row: object) => {
      const error = await failureOf(write(table, [{ cents: 1 }, row]));
      expect(error.kind).toBe("refused");
      return error.message;
    };
    expect(await problem("nothing", {})).toContain(`has no table "nothing". Create it`);
    expect(await problem("orders", {})).toContain("Did you mean public.Orders?");
    expect(await problem("Orders", { Cents: 1 })).toMatch(/public."Orders".* has no column "Cents".*"id", "cents"/);
    expect(await problem("Orders", { cents: -5 })).toMatch(/constraint "positive".*\(1, -5, null, null\)/);
    expect(await problem("Orders", { cents: 1.5 })).toMatch(/^(?=.*column "?cents).*"1.5"/);
    expect(await problem("Orders", { code: "abc" })).toMatch(/^(?=.*column "?code).*too long/);
    expect(await problem("Orders", { code: "\0" })).toMatch(/column "code": it has the character U\+0000/);
    expect(await problem("Orders", { parent: 9 })).toMatch(/refuses a batch.*constraint "known"/);
    expect(await db.sql(`TABLE "Orders"`)).toEqual([]);
  });

  it("says which rights a plain role lacks, and obeys row-level security", async () => {
    await db.sql(`CREATE TABLE t (id int PRIMARY KEY, n int); REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY small ON t USING (n < 10)`);
    const asApp = (n: number) => write("t", [{ n }], { url: db.appUrl });
    const { message } = await failureOf(asApp(1));
    await db.sql(message.split("Have an administrator run:")[1]);
    expect((await failureOf(asApp(1))).message).toMatch(/permission denied for table t.*role needs .*INSERT/);
    await db.sql(`GRANT ${mode === "insert" ? "INSERT" : "SELECT, INSERT, UPDATE, DELETE"} ON t TO app`);
    expect((await failureOf(asApp(10))).message).toContain("row-level security");
    await asApp(1);
    expect(await db.sql("TABLE t")).toEqual([{ id: 0, n: 1 }]);
  });

  it("works through PgBouncer in transaction mode", async () => {
    await db.sql("CREATE TABLE t (id int PRIMARY KEY, n int, text text)");
    const url = db.url.replace(`:${db.server.port}`, `:${await usePgBouncer(db.server.port)}`);
    await write("t", numbered(15_000), { url });
    expect(await db.column("SELECT count(*) FROM t WHERE id = n")).toEqual(["15000"]);
  });
});

describe("a sink with a key", () => {
  it("mirrors state, with keys of two columns", async () => {
    await db.sql("CREATE TABLE t (shop text, day int, total int, PRIMARY KEY (day, shop))");
    const batches = [
      [
        [["a", 1], 5],
        [["b", 1], 2],
        [["a", 2], 1],
      ],
      [
        [["a", 1], 5],
        [["b", 1], -2],
      ],
    ];
    await new Rig().run(2, (ssc) =>
      ssc
        .queueStream(batches as [unknown, number][][])
        .updateStateByKey<object>(([add], old: any) => {
          const total = (old?.total ?? 0) + (add ?? 0);
          return total === 0 ? undefined : { total };
        })
        .changes()
        .writeTo(postgresSink({ url: db.url, table: "t", key: ["shop", "day"] })),
    );
    await deliver(sinkTo("t", { key: ["shop", "day"] }), [[{ day: 3, shop: "a" }, { total: 9 }]]);
    expect(await db.column("SELECT t::text FROM t ORDER BY 1")).toEqual(["(a,1,10)", "(a,2,1)", "(a,3,9)"]);
  });

  it("gives what applying the records one by one gives, however they are cut", async () => {
    await db.sql("CREATE TABLE t (id int PRIMARY KEY, a int, b int DEFAULT -1)");
    let seed = 1;
    const draw = (below: number) => (seed = (seed * 48271) % 2147483647) % below;
    const [sink, model] = [sinkTo("t", { key: "id" }), new Map<number, object>()];
    const record = () => {
      const [id, n] = [draw(8), draw(1000)];
      const row: any = [undefined, {}, { a: n }, { b: n }, { a: n, b: undefined }, { id: 99, a: null, b: n }][draw(6)];
      const reset = row && "b" in row && row.b === undefined ? { b: -1 } : {};
      if (row) model.set(id, { a: null, b: -1, ...model.get(id), ...row, ...reset, id });
      else model.delete(id);
      return [id, row];
    };
    for (let batch = 0; batch < 30; batch++) {
      await deliver(sink, ...Array.from({ length: 3 }, () => Array.from({ length: 1 + draw(8) }, record)));
      expect(new Set(await db.sql("TABLE t"))).toEqual(new Set(model.values()));
    }
  });

  it("updates a part of a row without using up serial numbers, and follows a new column", async () => {
    await db.sql("CREATE TABLE t (id serial, amount numeric UNIQUE, name text NOT NULL, n int)");
    const sink = sinkTo("t", { key: "amount" });
    await deliver(sink, [
      ["1.0", { name: "first" }],
      [1, { name: "same key" }],
    ]);
    await db.sql("ALTER TABLE t ADD extra int");
    await deliver(sink, [[1, { extra: 5 }]]);
    await deliver(sink, [
      [1, {}],
      [2, { name: "next" }],
    ]);
    expect(await db.column("SELECT t::text FROM t ORDER BY id")).toEqual([`(1,1,"same key",,5)`, "(2,2,next,,)"]);
  });

  it("refuses a key without a unique index at once, and records of the wrong form", async () => {
    await db.sql("CREATE TABLE t (id int PRIMARY KEY, n int)");
    await expect(deliver(sinkTo("t", { key: "n" }))).rejects.toThrow(`CREATE UNIQUE INDEX ON public.t ("n")`);
    await expect(deliver(sinkTo("t", { key: "id" }), [[1, 5]])).rejects.toThrow("the row is an object");
    await expect(deliver(sinkTo("t", { key: "id" }), [[null, {}]])).rejects.toThrow("a value, not null, for id");
    await expect(deliver(sinkTo("t"), [[1, {}]])).rejects.toThrow("give the key option");
  });
});

it("inserts through a view, and rows of nothing but defaults", async () => {
  await db.sql("CREATE TABLE t (id serial, n int DEFAULT 3); CREATE VIEW v AS TABLE t");
  await deliver(sinkTo("v"), [{ n: 1 }, {}]);
  await deliver(sinkTo("t"), [{}, {}]);
  expect(await db.column("SELECT n FROM t ORDER BY id")).toEqual([1, 3, 3, 3]);
});

describe("a url", () => {
  it("has sslmode as psql does", async () => {
    await db.sql(`CREATE TABLE t (tls bool); CREATE FUNCTION tls() RETURNS bool LANGUAGE sql AS
      'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'; ALTER TABLE t ALTER tls SET DEFAULT tls()`);
    const write = (query: string, url = db.url) => deliver(sinkTo("t", { url: `${url}?sslmode=${query}` }), [{}]);
    await write("disable");
    await write("require");
    await write("verify-ca&sslrootcert=server.crt");
    await write("verify-full&sslrootcert=server.crt", db.url.replace("127.0.0.1", "localhost"));
    expect(await db.column("TABLE t")).toEqual([false, true, true, true]);
    await expect(write("verify-full")).rejects.toThrow(/TLS with .* failed: self-signed/);
    await expect(write("verify-ca&sslrootcert=missing.crt")).rejects.toThrow(/cannot be used.*missing.crt/);
    const withoutTls = db.url.replace(`:${db.server.port}`, `:${await usePgBouncer(db.server.port)}`);
    await write("prefer", withoutTls);
    await expect(write("require", withoutTls)).rejects.toThrow("does not support SSL");
  });

  it("never shows its password", async () => {
    const { port } = db.server;
    const cases = [
      [`postgres://app:hunter2@127.0.0.1:${port}/${db.name}`, "refuses the login"],
      [`postgres://app@127.0.0.1:${port}/${db.name}?password=hunter2`, "refuses the login"],
      [`postgres://app@127.0.0.1:${port}/${db.name}`, "asks for a password"],
      [db.appUrl.replace(db.name, "absent"), `database "absent" does not exist`],
      [`postgres://app:hunter2@127.0.0.1:${await freePort()}/x`, "Cannot reach"],
      ["postgres://app:12/hunter2@127.0.0.1/x", "encodeURIComponent"],
      ["postgres://app:a#hunter2@127.0.0.1/x", "encodeURIComponent"],
      ["host=127.0.0.1 password=hunter2", "needs a url such as"],
    ];
    for (const [url, message] of cases) {
      const error = await failureOf((async () => deliver(sinkTo("t", { url })))());
      expect(error.message).toContain(message);
      expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
    }
    expect(inspect(sinkTo("t", { url: db.appUrl }), { depth: 9 })).not.toContain("hunter2");
  });
});
