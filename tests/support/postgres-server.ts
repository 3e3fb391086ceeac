import { execFile, execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { freePort } from "./redis-server.js";

export interface PostgresServer {
  /** Of the superuser `postgres`, who needs no password, and the database `postgres`. Other roles need theirs. */
  readonly url: string;
  readonly port: number;
  /** Runs SQL on a connection of its own, and gives the rows of the last statement. */
  sql<Row = Record<string, unknown>>(text: string, values?: unknown[], database?: string): Promise<Row[]>;
  /** Ends the server without a checkpoint, as a crash does, and leaves its data for `restart`. */
  kill(): Promise<void>;
  /** Shuts the server down as an administrator would, and leaves its data for `restart`. */
  shutDown(): Promise<void>;
  /** Crashes the server if it runs, and starts it again on the same port and data. */
  restart(): Promise<void>;
  /** Ends the server for good, and deletes its data. */
  stop(): Promise<void>;
}

const running = new Set<ChildProcess>();
process.once("exit", () => running.forEach((child) => child.kill("SIGQUIT")));

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
export function programPath(name: string): string {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql") : [];
  const paths = versions.sort((a, b) => Number(b) - Number(a)).map((one) => `/usr/lib/postgresql/${one}/bin/${name}`);
  return paths.find((path) => existsSync(path)) ?? name;
}

/** PostgreSQL and PgBouncer refuse to run as root. */
export function serverUser(): { uid: number; gid: number } | undefined {
  const id = (flag: string): number => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
}

/**
 * Starts a real PostgreSQL on a free loopback port, in a folder of its own, ready for logical replication. `settings`
 * override the defaults, and `files`, such as `server.crt`, are put in the data folder. It does not sync, which loses
 * nothing while the machine itself stays up.
 */
export async function startPostgres(
  settings: Readonly<Record<string, string>> = {},
  files: Readonly<Record<string, string>> = {},
): Promise<PostgresServer> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-postgres-"));
  const user = serverUser();
  const own = (path: string): void => user && chownSync(path, user.uid, user.gid);
  const port = await freePort();
  const all = {
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    wal_level: "logical",
    fsync: "off",
    lc_messages: "C",
    password_encryption: "scram-sha-256",
    ...settings,
  };
  const flags = Object.entries(all).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  let child: ChildProcess | undefined;

  const end = async (signal: NodeJS.Signals): Promise<void> => {
    if (!child || !running.has(child)) return;
    child.kill(signal);
    await once(child, "exit");
  };
  const server: PostgresServer = {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    port,
    async sql<Row>(text: string, values?: unknown[], database = "postgres") {
      const client = new pg.Client({ host: "127.0.0.1", port, user: "postgres", database, ssl: false });
      await client.on("error", () => {}).connect();
      const results = await client.query(text, values).finally(() => client.end());
      return [results].flat().at(-1)!.rows as Row[];
    },
    kill: () => end("SIGQUIT"),
    shutDown: () => end("SIGINT"),
    async restart() {
      await server.kill();
      child = spawn(programPath("postgres"), ["-D", folder, ...flags], { cwd: folder, ...user });
      await ready(child);
    },
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };

  try {
    own(folder);
    const options = ["-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"];
    await promisify(execFile)(programPath("initdb"), options, { cwd: folder, ...user });
    const access = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n";
    for (const [name, content] of Object.entries({ "pg_hba.conf": access, ...files })) {
      writeFileSync(join(folder, name), content, { mode: 0o600 });
      own(join(folder, name));
    }
    await server.restart();
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}

function ready(child: ChildProcess): Promise<void> {
  running.add(child);
  child.once("exit", () => running.delete(child));
  return new Promise((resolve, reject) => {
    let output = "";
    child.stderr!.on("data", (chunk: Buffer) => {
      output = output.slice(-4000) + chunk.toString();
      if (output.includes("ready to accept connections")) resolve();
    });
    child.once("error", reject);
    child.once("close", () => reject(new Error(`PostgreSQL ended before it was ready:\n${output}`)));
  });
}
