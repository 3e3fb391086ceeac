// The sink's own table, which lies in the schema of the table that it writes to.
import { createHash } from "node:crypto";
import type { SinkBatch } from "@millrace/shared";
import { INSUFFICIENT_PRIVILEGE, isRefusal, refusal } from "../failures.js";
import type { Session } from "../session.js";

/** A driver that hangs in mid-transaction must not keep the application's rows locked for longer. */
const IDLE_LIMIT = "60s";
/** The job's commit follows the database's, so a crash of the server must not take that back. */
const MAKE_DURABLE =
  "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'";

/** `millrace_batches` has the time of each writer's last batch, which changes in the transaction that shows the batch. */
export class Ledger {
  private readonly batches: string;

  constructor(
    private readonly session: Session,
    private readonly schemaSql: string,
  ) {
    this.batches = `${schemaSql}.millrace_batches`;
  }

  /** Creates the table if it is missing, and checks that this role may use it. */
  async prepare(): Promise<void> {
    const { session, batches } = this;
    const [state] = await session.objects<{ role: string; usable: boolean | null }>(
      `SELECT quote_ident(current_user) AS role, bool_and(has_table_privilege(to_regclass($1), action)) AS usable
       FROM unnest('{SELECT,INSERT,UPDATE}'::text[]) action`,
      [batches],
    );
    const { role, usable } = state!;
    const grant = `GRANT SELECT, INSERT, UPDATE ON ${batches} TO ${role};`;
    const denied = (verb: string, cure: string): Error =>
      refusal(
        `In ${session.where}, the role ${role} may not ${verb} the table by which postgresSink writes each batch ` +
          `exactly once. Have an administrator run:\n${cure}`,
      );
    if (usable) return;
    if (usable === false) throw denied("use", grant);
    const create = `CREATE TABLE IF NOT EXISTS ${batches} (writer text PRIMARY KEY, batch_time bigint NOT NULL);`;
    // IF NOT EXISTS fails when two sessions create a table at once.
    const alone = `SELECT pg_advisory_xact_lock(${lockOf(this.schemaSql)})`;
    await session.rows(`${alone}; ${MAKE_DURABLE}; ${create}`).catch((error: unknown) => {
      throw isRefusal(error) && error.code === INSUFFICIENT_PRIVILEGE ? denied("create", `${create}\n${grant}`) : error;
    });
  }

  /** Runs `apply` in a transaction, unless that batch or a later one of its writer has been applied. */
  async applyOnce(batch: SinkBatch, apply: () => Promise<void>): Promise<void> {
    const { session, batches } = this;
    const values = [batch.writer, batch.time];
    // Settings and the lock are local to the transaction, for PgBouncer.
    const [locked] = await session.rows(`
      BEGIN ISOLATION LEVEL READ COMMITTED;
      SET LOCAL idle_in_transaction_session_timeout = '${IDLE_LIMIT}';
      ${MAKE_DURABLE};
      SELECT pg_try_advisory_xact_lock(${lockOf(batch.writer)})`);
    if (locked![0] === "t" || (await this.takeOver(batch))) {
      const marked = await session.rows(
        `INSERT INTO ${batches} AS last (writer, batch_time) VALUES ($1, $2)
         ON CONFLICT (writer) DO UPDATE SET batch_time = $2 WHERE last.batch_time < $2 RETURNING 1`,
        values,
      );
      if (marked.length > 0) await apply();
    }
    await session.rows("COMMIT");
  }

  /**
   * Another transaction of this writer is open. Unless this batch is done, that one belongs to a driver that froze or
   * was cut off, and would hold its locks for ever. Ending it is safe even if it is the live one, which then runs again.
   */
  private async takeOver({ writer, time }: SinkBatch): Promise<boolean> {
    const { session } = this;
    const done = `SELECT FROM ${this.batches} WHERE writer = $1 AND batch_time >= $2`;
    if ((await session.rows(done, [writer, time])).length > 0) return false;
    await session.rows(`
      SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
      WHERE locktype = 'advisory' AND granted AND objsubid = 2 AND (classid, objid) = (${lockOf(writer)})
        AND datname = current_database() AND usename = current_user;
      SELECT pg_advisory_xact_lock(${lockOf(writer)})`);
    return true;
  }
}

/** The two numbers of an advisory lock. */
function lockOf(name: string): string {
  const hash = createHash("sha256").update(`millrace ${name}`).digest();
  return `${hash.readUInt32BE(0) >>> 1}, ${hash.readUInt32BE(4) >>> 1}`;
}
