// A publication tells the server which tables' changes to send.
import { refusal } from "../failures.js";
import { quoteName } from "../names.js";
import type { Session } from "../session.js";
import { GENERATED_COLUMNS_VERSION, type FollowedTable, type Server } from "./checks.js";

/** An owner of the tables may make this one for users who cannot make their own. Millrace never drops it. */
export const SHARED_PUBLICATION = "millrace";

export interface Publication {
  readonly isOwned: boolean;
  readonly sendsAllKinds: boolean;
  readonly sendsGeneratedColumns: boolean;
  readonly tableIds: readonly number[];
  /** The tables of which it sends only some rows or columns. */
  readonly filteredIds: readonly number[];
}

// Through JSON, the columns that older versions lack are null.
const PUBLICATION = `
  SELECT pg_has_role(pubowner, 'USAGE') AS "isOwned",
    pubinsert AND pubupdate AND pubdelete AND pubtruncate AS "sendsAllKinds",
    to_jsonb(p) ->> 'pubgencols' IS NOT DISTINCT FROM 's' AS "sendsGeneratedColumns",
    ARRAY(SELECT relid::int8 FROM pg_get_publication_tables(pubname::text)) AS "tableIds",
    ARRAY(
      SELECT prrelid::int8 FROM pg_publication_rel r
      WHERE prpubid = p.oid AND coalesce(to_jsonb(r) ->> 'prqual', to_jsonb(r) ->> 'prattrs') IS NOT NULL) AS "filteredIds"
  FROM pg_publication p WHERE pubname = $1`;

/** From this version on, a publication can hold a whole schema. */
const SCHEMAS_VERSION = 150000;
/** A change of a table waits for its lock, and every later query of the application waits behind that. */
const LOCK_TIMEOUT = "500ms";

export async function findPublication(session: Session, name: string): Promise<Publication | undefined> {
  return (await session.objects<Publication>(PUBLICATION, [name]))[0];
}

/**
 * The server's major version, and the id of the catalog's row that puts a table in a publication. A table that leaves
 * and comes back gets another id. So does every table in an upgrade to another major version.
 */
export async function membershipOf(
  session: Session,
  name: string,
  tableId: number,
  { version }: Server,
): Promise<string> {
  const bySchema =
    version < SCHEMAS_VERSION
      ? "NULL"
      : `SELECT n.oid FROM pg_publication_namespace n JOIN pg_class c ON relnamespace = pnnspid WHERE pnpubid = p.oid AND c.oid = $2`;
  const byTable = "SELECT oid FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid = $2";
  const query = `SELECT coalesce((${byTable}), (${bySchema})::oid, oid) FROM pg_publication p WHERE pubname = $1`;
  return `${Math.floor(version / 10_000)}/${(await session.rows(query, [name, tableId]))[0]?.[0]}`;
}

/** The statements that make a publication send all of the tables' changes, and whether this user may run each. */
function stepsFor(
  name: string,
  found: Publication | undefined,
  tables: readonly FollowedTable[],
  server: Server,
): { sql: string; isAllowed: boolean }[] {
  const steps = tables
    .filter(({ logsOldRows }) => !logsOldRows)
    .map(({ sql, isOwned }) => ({ sql: `ALTER TABLE ONLY ${sql} REPLICA IDENTITY FULL`, isAllowed: isOwned }));
  const missing = tables.filter(({ id }) => !found?.tableIds.includes(id));
  const list = missing.map(({ sql }) => `ONLY ${sql}`).join(", ");
  const isAllowed = missing.every(({ isOwned }) => isOwned) && (found?.isOwned ?? server.mayCreate);
  const hasOption = server.version >= GENERATED_COLUMNS_VERSION;
  const option = "(publish_generated_columns = stored)";
  const publication = `PUBLICATION ${quoteName(name)}`;
  if (!found)
    return [
      ...steps,
      { sql: `CREATE ${publication} FOR TABLE ${list}${hasOption ? ` WITH ${option}` : ""}`, isAllowed },
    ];
  if (hasOption && !found.sendsGeneratedColumns && tables.some(({ hasGeneratedColumns }) => hasGeneratedColumns))
    steps.unshift({ sql: `ALTER ${publication} SET ${option}`, isAllowed: found.isOwned });
  if (missing.length > 0) steps.push({ sql: `ALTER ${publication} ADD TABLE ${list}`, isAllowed });
  return steps;
}

/** Gives the statements that are still to be run. It throws if this user cannot make the publication serve. */
export function checkPublication(
  where: string,
  name: string,
  found: Publication | undefined,
  tables: readonly FollowedTable[],
  server: Server,
): string[] {
  if (found && (!found.sendsAllKinds || tables.some(({ id }) => found.filteredIds.includes(id)))) {
    throw refusal(
      `The publication ${name} in ${where} leaves out some rows, columns or kinds of change, and postgresSource ` +
        `needs them all. Remove its WHERE clauses and column lists, and let it publish insert, update, delete and truncate.`,
    );
  }
  const steps = stepsFor(name, found, tables, server);
  if (steps.every(({ isAllowed }) => isAllowed)) return steps.map(({ sql }) => sql);
  const advice = stepsFor(found ? name : SHARED_PUBLICATION, found, tables, server).map(({ sql }) => `${sql};`);
  throw refusal(
    `${server.userSql} may not prepare the tables in ${where} for postgresSource. As their owner, run: ${advice.join(" ")}`,
  );
}

/** Runs what `checkPublication` gave, all or nothing. */
export async function preparePublication(session: Session, statements: readonly string[]): Promise<void> {
  if (statements.length > 0)
    await session.rows([`SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'`, ...statements].join("; "));
}
