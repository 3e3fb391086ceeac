// `npm run bench:postgres`: a job that inserts a file's rows with postgresSink, against a bare COPY of that file.
import { createReadStream, mkdtempSync, rmSync, utimesSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { parseArgs } from "node:util";
import pg from "pg";
import streams from "pg-copy-streams";
import { ensureSystemPackages } from "../../scripts/workspace/system-packages.mjs";
import { startPostgres, type PostgresServer } from "../../tests/support/postgres-server.js";
import { plainEnvironment } from "../../tests/support/processes.js";
import { Child } from "../child.js";
import { cliFile, commitIn } from "../engines/millrace-command.js";
import { median } from "../statistics.js";

const TARGET_SHARE = 0.5;
const TABLE = `DROP TABLE IF EXISTS orders;
  CREATE TABLE orders (id bigint PRIMARY KEY, customer text, cents int, placed_at timestamptz, note text); CHECKPOINT`;
const CHECKSUM = "SELECT count(*), sum(hashtext(orders::text)) FROM orders";

function* linesOf(rows: number): Generator<string> {
  for (let first = 0; first < rows; first += 10_000) {
    yield Array.from({ length: Math.min(10_000, rows - first) }, (_, offset) => {
      const id = first + offset;
      const placedAt = new Date(Date.UTC(2026, 0) + 37 * id).toISOString();
      return `${id}\tcustomer-${(id * 7919) % 100_000}\t${(id * 31) % 50_000}\t${placedAt}\tLeave it at door ${id % 97}\n`;
    }).join("");
  }
}

async function timeCopy({ url }: PostgresServer, file: string): Promise<number> {
  const client = new pg.Client(url);
  await client.connect();
  const start = performance.now();
  await pipeline(createReadStream(file), client.query(streams.from("COPY orders FROM STDIN")));
  const elapsedMs = performance.now() - start;
  await client.end();
  return elapsedMs;
}

/** From the start of the first batch that has rows to the commit of the last, so without starting the processes. */
async function timeJob({ url }: PostgresServer, file: string, folder: string): Promise<number> {
  const scratch = mkdtempSync(join(folder, "run-"));
  let [start, end] = [NaN, NaN];
  const log = (line: string): void => {
    const commit = commitIn(line);
    if (!commit?.records) return;
    end = performance.now();
    if (Number.isNaN(start)) start = end - commit.durationMs;
  };
  const flags = ["--until-idle", "--log-level", "debug", "--param", `url=${url}`, "--param", `file=${file}`];
  const command = [process.execPath, cliFile, "run", join(import.meta.dirname, "job.ts"), ...flags] as const;
  const env = { ...plainEnvironment(), XDG_CONFIG_HOME: scratch };
  await new Child("millrace run", command, { cwd: scratch, env, signal: new AbortController().signal, log }).succeeded;
  return end - start;
}

const options = { rows: { type: "string", default: "1500000" }, rounds: { type: "string", default: "3" } } as const;
const { values } = parseArgs({ options });
const [rows, rounds] = [Number(values.rows), Number(values.rounds)];
if (![rows, rounds].every((count) => Number.isInteger(count) && count > 0))
  throw new Error("--rows and --rounds take whole numbers above 0.");

await ensureSystemPackages(["postgres"]);
const folder = mkdtempSync(join(tmpdir(), "millrace-bench-"));
const server = await startPostgres({ fsync: "on", wal_level: "replica" });
try {
  const file = join(folder, "orders.tsv");
  await writeFile(file, linesOf(rows));
  // A file that has long settled is read to its end at once.
  utimesSync(file, 0, 0);
  const checksums = new Set<string>();
  const rateOf = async (time: () => Promise<number>): Promise<number> => {
    await server.sql(TABLE);
    const elapsedMs = await time();
    checksums.add(JSON.stringify(await server.sql(CHECKSUM)));
    if (checksums.size > 1) throw new Error(`The tables differ: ${[...checksums].join(" and ")}`);
    return Math.round((1000 * rows) / elapsedMs);
  };
  const shares: number[] = [];
  console.log("| Round | COPY, rows a second | postgresSink, rows a second |\n| --- | --- | --- |");
  for (let round = 1; round <= rounds; round++) {
    const copy = await rateOf(() => timeCopy(server, file));
    const sink = await rateOf(() => timeJob(server, file, folder));
    shares.push(sink / copy);
    console.log(`| ${round} | ${copy} | ${sink} |`);
  }
  const share = median(shares);
  const verdict = share >= TARGET_SHARE ? "met" : "missed";
  console.log(
    `\nThe sink reaches ${share.toFixed(2)} of the speed of COPY. The target, ${TARGET_SHARE}, is ${verdict}.`,
  );
} finally {
  await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
