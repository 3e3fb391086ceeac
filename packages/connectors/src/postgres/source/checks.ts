// Whether a server and its tables can be followed. Nothing here changes the database.
import { messageOf } from "@millrace/shared";
import type { PostgresAddress } from "../address.js";
import { describeTable } from "../catalog.js";
import { refusal } from "../failures.js";
import type { TableName } from "../names.js";
import { Session } from "../session.js";
import { SESSION_SETTINGS } from "./values.js";

export interface Server {
  readonly version: number;
  readonly userSql: string;
  /** Whether the user may create a publication. */
  readonly mayCreate: boolean;
}

export interface FollowedTable {
  readonly id: number;
  readonly given: string;
  readonly sql: string;
  readonly isOwned: boolean;
  /** Whether updates and deletes log the whole old row. */
  readonly logsOldRows: boolean;
  readonly hasGeneratedColumns: boolean;
}

/** From this version on, stored generated columns can be published, and must be if old rows are logged. */
export const GENERATED_COLUMNS_VERSION = 180000;
const OLDEST_VERSION = 130000;

const SERVER = `
  SELECT current_setting('server_version_num')::int AS version, current_setting('wal_level') AS "walLevel",
    pg_is_in_recovery() AS "isStandby", format('%I', current_user) AS "userSql",
    has_database_privilege(current_database(), 'CREATE') AS "mayCreate"`;

const TABLE = `
  SELECT pg_has_role(relowner, 'USAGE') AS "isOwned", relreplident = 'f' AS "logsOldRows",
    relpersistence = 'p' AS "isLogged", has_table_privilege(c.oid, 'SELECT') AS "maySelect",
    ARRAY(SELECT attgenerated FROM pg_attribute WHERE attrelid = c.oid AND NOT attisdropped) AS generated,
    ARRAY(SELECT relid::text FROM pg_partition_tree(c.oid) WHERE isleaf ORDER BY 1 LIMIT 5) AS partitions
  FROM pg_class c WHERE c.oid = $1`;

interface TableRow extends Pick<FollowedTable, "isOwned" | "logsOldRows"> {
  readonly isLogged: boolean;
  readonly maySelect: boolean;
  readonly generated: readonly string[];
  readonly partitions: readonly string[];
}

/** The connections of one attempt to follow the database, which end together. */
export class Sessions {
  private readonly opened: Session[] = [];
  private isClosed = false;

  constructor(
    private readonly address: PostgresAddress,
    private readonly directory: string,
  ) {}

  async open(replication = false): Promise<Session> {
    const session = await Session.open(this.address, this.directory, replication);
    this.opened.push(session);
    if (this.isClosed) session.close();
    await session.rows(SESSION_SETTINGS);
    return session;
  }

  async openForReplication({ userSql }: Server): Promise<Session> {
    try {
      return await this.open(true);
    } catch (error) {
      const where = this.address.description;
      if (/to start (walsender|WAL sender)/.test(messageOf(error))) {
        throw refusal(
          `${where} does not let ${userSql} read changes. As an administrator, run: ALTER ROLE ${userSql} REPLICATION; ` +
            `On Amazon RDS, run: GRANT rds_replication TO ${userSql};`,
        );
      }
      if (messageOf(error).includes("unsupported startup parameter"))
        throw refusal(`${where} is a connection pool, which cannot pass changes on. Use the url of the server itself.`);
      throw error;
    }
  }

  close(): void {
    this.isClosed = true;
    for (const session of this.opened) session.close();
  }
}

export async function checkServer(session: Session): Promise<Server> {
  const server = (await session.objects<Server & { walLevel: string; isStandby: boolean }>(SERVER))[0]!;
  if (server.version < OLDEST_VERSION)
    throw refusal(`${session.where} is older than version 13, which postgresSource needs. Upgrade it.`);
  if (server.isStandby) throw refusal(`${session.where} is a standby. Give postgresSource the url of the primary.`);
  if (server.walLevel !== "logical") {
    throw refusal(
      `${session.where} has wal_level = ${server.walLevel}, and postgresSource needs logical. As an administrator, run: ` +
        `ALTER SYSTEM SET wal_level = logical; and then restart the server. On a hosted database, turn on logical ` +
        `replication in its settings.`,
    );
  }
  return server;
}

export async function checkTables(
  session: Session,
  names: readonly TableName[],
  server: Server,
): Promise<FollowedTable[]> {
  const tables: FollowedTable[] = [];
  for (const name of names) {
    const { id, sql, kind, hasRowSecurity } = await describeTable(session, name);
    const [facts] = await session.objects<TableRow>(TABLE, [id]);
    const problem = tables.some((table) => table.id === id)
      ? "is named twice in tables. Remove one of the names"
      : hasRowSecurity
        ? `hides rows from ${server.userSql}, which its changes would show. Use a role with BYPASSRLS`
        : problemOf(kind, sql, facts, server);
    if (problem) throw refusal(`postgresSource cannot follow ${sql} in ${session.where}: it ${problem}.`);
    const { isOwned, logsOldRows, generated } = facts!;
    tables.push({ id, given: name.given, sql, isOwned, logsOldRows, hasGeneratedColumns: generated.includes("s") });
  }
  return tables;
}

function problemOf(kind: string, sql: string, facts: TableRow | undefined, { userSql }: Server): string | undefined {
  if (!facts) return "was dropped. Create it, or take it out of tables";
  if (kind === "p") {
    const examples = facts.partitions.length > 0 ? `, such as ${facts.partitions.join(", ")}` : "";
    return `is partitioned, and no change tells when a partition comes or goes. Name its partitions instead${examples}`;
  }
  if (kind !== "r") return "is a view or a foreign table, which has no changes. Name the tables that it reads instead";
  if (!facts.isLogged) return `is unlogged, so it has no changes. Run: ALTER TABLE ${sql} SET LOGGED`;
  if (!facts.maySelect) return `may not be read by ${userSql}. As its owner, run: GRANT SELECT ON ${sql} TO ${userSql}`;
  if (facts.generated.includes("v"))
    return "has a virtual generated column, so PostgreSQL would refuse to update it. Make the column STORED";
  return undefined;
}
