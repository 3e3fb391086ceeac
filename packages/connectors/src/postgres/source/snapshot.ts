// Reads the rows that tables hold at one point of the log.
import { randomBytes } from "node:crypto";
import { UnavailableError } from "@millrace/shared";
import { tuning } from "../../tuning.js";
import { isReply } from "../failures.js";
import { quoteNames } from "../names.js";
import type { Session } from "../session.js";
import type { Shape } from "./change-block.js";
import type { ChangeJournal } from "./change-journal.js";
import { GENERATED_COLUMNS_VERSION, type FollowedTable, type Server, type Sessions } from "./checks.js";

const COLUMNS = `
  SELECT attname AS name, atttypid::int8 AS type FROM pg_attribute
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped AND (attgenerated = '' OR $2) ORDER BY attnum`;
/** To an older snapshot, a table that was truncated or rewritten since looks empty. */
const IS_UNCHANGED = `SELECT relfilenode = pg_relation_filenode($2::regclass) FROM pg_class WHERE oid = $1`;
/** A column or a table is not there. */
const UNDEFINED_NAME = /^(42703|42P01)$/;
const NEWLINE = 10;

/**
 * Puts the tables' rows in the journal, for the caller to end. Gives the place in the log before which every transaction
 * is in the snapshot, and from which none is.
 */
export async function takeSnapshot(
  sessions: Sessions,
  server: Server,
  tables: readonly FollowedTable[],
  journal: ChangeJournal,
  report: (bytes: number) => void,
): Promise<string> {
  const [reader, exporter] = [await sessions.open(), await sessions.openForReplication(server)];
  const changed = new UnavailableError(`A table in ${reader.where} was altered as its snapshot began.`);
  // Taken first, so that no later change has an earlier time.
  const time = Number((await reader.rows("SELECT floor(extract(epoch FROM clock_timestamp()) * 1000)"))[0]![0]);
  const slot = `millrace_snapshot_${randomBytes(8).toString("hex")}`;
  const [, point, snapshot] = (
    await exporter.rows(`CREATE_REPLICATION_SLOT ${slot} TEMPORARY LOGICAL pgoutput EXPORT_SNAPSHOT`)
  )[0]!;
  try {
    await reader.rows(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET TRANSACTION SNAPSHOT '${snapshot}'`);
    exporter.close();
    await reader.rows(`LOCK ${tables.map(({ sql }) => `ONLY ${sql}`).join(", ")} IN ACCESS SHARE MODE`);
    let [bytes, pausedAt] = [0, 0];
    for (const { id, sql, given } of tables) {
      if ((await reader.rows(IS_UNCHANGED, [id, sql]))[0]?.[0] !== "t") throw changed;
      const columns = await reader.objects<Shape["columns"][number]>(COLUMNS, [
        id,
        server.version >= GENERATED_COLUMNS_VERSION,
      ]);
      const shape = { table: given, columns };
      for await (const body of linesOf(
        reader,
        `SELECT ${quoteNames(columns.map(({ name }) => name))} FROM ONLY ${sql}`,
      )) {
        journal.add({ letter: "S", shape, time, body });
        report((bytes += body.length));
        if (journal.bytes < tuning.splitBytes) continue;
        const pauses = bytes - pausedAt >= tuning.snapshotBatchBytes;
        if (pauses) pausedAt = bytes;
        journal.cut(pauses ? "pause" : "part");
        if (journal.unstoredBytes > tuning.unstoredBytes) await journal.stored;
      }
    }
  } catch (error) {
    throw isReply(error) && UNDEFINED_NAME.test(error.code ?? "") ? changed : error;
  }
  reader.close();
  return point!;
}

/** A query's rows, as runs of whole lines. */
async function* linesOf(session: Session, query: string): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  for await (const chunk of session.copyOut(`COPY (${query}) TO STDOUT`)) {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      yield Buffer.concat([...held, chunk.subarray(0, end)]);
      held = [];
    }
    held.push(chunk.subarray(end));
  }
}
