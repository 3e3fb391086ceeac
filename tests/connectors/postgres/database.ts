import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import pg from "pg";
import { afterAll, beforeAll, beforeEach, onTestFinished } from "vitest";
import { ScratchFolder } from "../../../packages/connectors/test/scratch-folder.js";
import { serverUser, startPostgres, type PostgresServer } from "../../support/postgres-server.js";
import { until } from "../../support/processes.js";
import { freePort } from "../../support/redis-server.js";

export const PASSWORD = "hunter2/#@?";

/** A server for the whole file, in which each test has a new database. */
export function useDatabase(settings: Record<string, string> = {}, files: () => Record<string, string> = () => ({})) {
  let count = 0;
  const database = {
    server: undefined as unknown as PostgresServer,
    name: "",
    /** Of the superuser. */
    url: "",
    /** Of the role `app`, which may log in and nothing more. */
    appUrl: "",
    sql: <Row = any>(text: string, values?: unknown[]) => database.server.sql<Row>(text, values, database.name),
    column: async (text: string) => (await database.sql(text)).map((row) => Object.values(row)[0] as any),
    /** A connection that lasts for the test. */
    async connect() {
      const client = new pg.Client(database.url).on("error", () => {});
      await client.connect();
      onTestFinished(() => client.end());
      return client;
    },
  };
  beforeAll(async () => {
    // Settings that change how values are written, as a real server's may.
    const odd = { timezone: "America/St_Johns", datestyle: "SQL,DMY", bytea_output: "escape" };
    database.server = await startPostgres({ ...odd, ...settings }, files());
    await database.server.sql(`CREATE ROLE app LOGIN PASSWORD '${PASSWORD}'`);
  });
  beforeEach(async () => {
    const { server } = database;
    database.name = `test${++count}`;
    await server.sql(`CREATE DATABASE ${database.name}`);
    database.url = `postgres://postgres@127.0.0.1:${server.port}/${database.name}`;
    database.appUrl = database.url.replace("postgres@", `app:${encodeURIComponent(PASSWORD)}@`);
  });
  afterAll(() => database.server.stop());
  return database;
}

/** PgBouncer in transaction mode, with one connection to the server, which is reset after every transaction. */
export async function usePgBouncer(serverPort: number): Promise<number> {
  const folder = new ScratchFolder();
  const port = await freePort();
  chmodSync(folder.root, 0o755);
  writeFileSync(folder.path("users"), `"postgres" ""\n`);
  const settings = `[databases]\n* = host=127.0.0.1 port=${serverPort}\n[pgbouncer]
listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = trust\nauth_file = users
pool_mode = transaction\ndefault_pool_size = 1\nserver_reset_query = DISCARD ALL\nserver_reset_query_always = 1\n`;
  writeFileSync(folder.path("pgbouncer.ini"), settings);
  const child = spawn("pgbouncer", ["pgbouncer.ini"], { cwd: folder.root, ...serverUser() });
  const ended = once(child, "exit");
  onTestFinished(async () => void (child.kill("SIGKILL"), await ended));
  let output = "";
  child.stderr.on("data", (text) => (output += text));
  await until("PgBouncer listens", () => output.includes("process up"));
  return port;
}
