// One attempt to follow the database: from connecting until something fails.
import { setTimeout as delay } from "node:timers/promises";
import type { Json, ReceiverLedger } from "@millrace/shared";
import type { PostgresAddress } from "../address.js";
import { explain, isReply } from "../failures.js";
import type { TableName } from "../names.js";
import type { Session } from "../session.js";
import { ChangeJournal, dropIncomplete } from "./change-journal.js";
import { ChangeStream } from "./change-stream.js";
import { checkServer, checkTables, Sessions, type FollowedTable, type Server } from "./checks.js";
import { storedIn, tableKey, tablesIn, type Lsn, type Names } from "./positions.js";
import { checkPublication, findPublication, preparePublication } from "./publication.js";
import { changesLost, chooseNames, claimSlot, createSlot, endOfLog, leftSlots, recordNames } from "./slot.js";
import { takeSnapshot } from "./snapshot.js";

export interface Settings {
  readonly address: PostgresAddress;
  readonly tables: readonly TableName[];
  readonly takesSnapshot: boolean;
}

/** No change says that a table was dropped or left the publication, so the catalog is asked this often. */
const WATCH_MS = 2_000;
const MB = 1e6;
const CONNECTING = "is connecting";

export class Follower {
  /** What it is doing, until it has begun to read changes. */
  preparing: string | undefined = CONNECTING;
  stream: ChangeStream | undefined;
  /** Where the log ended when the stream began, or when it was last held back. */
  private backlogEnd: Lsn | undefined;
  private readonly sessions: Sessions;
  private readonly closing = new AbortController();
  private journal: ChangeJournal | undefined;

  constructor(
    private readonly settings: Settings,
    directory: string,
    private readonly ledger: ReceiverLedger,
    private readonly warn: (message: string) => void,
  ) {
    this.sessions = new Sessions(settings.address, directory);
  }

  get isConnecting(): boolean {
    return this.preparing === CONNECTING;
  }

  /** Whether the journal has all that the server had waiting. */
  get hasCaughtUp(): boolean {
    return this.backlogEnd !== undefined && !this.stream!.isHeldBack && storedIn(this.ledger.positions)! >= this.backlogEnd;
  }

  /** Throws for the mistakes that show without a change to the database or to the checkpoint. */
  check(): Promise<void> {
    return this.closed(async () => {
      const { catalog, server, names } = await this.connect();
      await checkPublication(catalog, names.publication, await checkTables(catalog, this.settings.tables, server), server);
    });
  }

  follow(): Promise<never> {
    return this.closed(async () => {
      await dropIncomplete(this.ledger);
      const { catalog, replication, server, names } = await this.connect();
      const journal = (this.journal = new ChangeJournal(this.ledger, catalog));
      const isNew = storedIn(this.ledger.positions) === undefined;
      if (isNew) await recordNames(catalog, this.ledger, names);
      const slot = await claimSlot(catalog, this.ledger, names.slot);
      const tables = await this.prepareTables(catalog, server, names);
      this.preparing = "waits for the transactions that were open when it started";
      if (isNew) {
        await this.warnOfLeftSlots(catalog, names);
        await createSlot(replication, this.ledger, names.slot, slot);
      }
      await this.startTables(server, tables, journal);
      const backlogEnd = await endOfLog(catalog);
      const stream = (this.stream = new ChangeStream(this.ledger, journal));
      [this.preparing, this.backlogEnd] = [undefined, backlogEnd];
      return Promise.race([stream.run(replication, names), this.watch(catalog, server, names)]);
    });
  }

  close(): void {
    this.closing.abort();
    this.sessions.close();
  }

  /** Once this settles, the attempt stores nothing more. */
  private async closed<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw isReply(error) ? explain(error, this.settings.address.description) : error;
    } finally {
      this.preparing = CONNECTING;
      this.backlogEnd = undefined;
      this.close();
      await this.journal?.close();
    }
  }

  private async connect(): Promise<{ catalog: Session; replication: Session; server: Server; names: Names }> {
    const catalog = await this.sessions.open();
    const server = await checkServer(catalog);
    const replication = await this.sessions.openForReplication(server);
    return { catalog, replication, server, names: await chooseNames(catalog, this.ledger) };
  }

  /** Makes the server send the tables' changes. It throws if there was a time when it did not, for a known table. */
  private async prepareTables(catalog: Session, server: Server, names: Names): Promise<FollowedTable[]> {
    const tables = await checkTables(catalog, this.settings.tables, server);
    const known = tablesIn(this.ledger.positions);
    const published = (await findPublication(catalog, names.publication))?.tableIds ?? [];
    for (const { id, given, sql } of tables) {
      const table = `The table ${sql} in ${catalog.where}`;
      if (!known.has(id) && [...known.values()].some(({ name }) => name === given))
        throw changesLost(`${table} was replaced by another of the same name`, this.ledger.job);
      if (known.has(id) && !published.includes(id))
        throw changesLost(`${table} is no longer in the publication ${names.publication}`, this.ledger.job);
    }
    await preparePublication(catalog, await checkPublication(catalog, names.publication, tables, server));
    return tables;
  }

  /** Brings the positions in line with `tables`, with a snapshot of those that are new to the job. */
  private async startTables(server: Server, tables: readonly FollowedTable[], journal: ChangeJournal): Promise<void> {
    const known = tablesIn(this.ledger.positions);
    const added = tables.filter(({ id }) => !known.has(id));
    const report = (bytes: number): void => void (this.preparing = `has read ${Math.floor(bytes / MB)} MB of its snapshot`);
    const start =
      added.length > 0 && this.settings.takesSnapshot ? await takeSnapshot(this.sessions, server, added, journal, report) : "0/0";
    const advance = new Map<string, Json>([...known.keys()].map((id) => [tableKey(id), null]));
    for (const { id, given } of tables) advance.set(tableKey(id), { name: given, from: known.get(id)?.from ?? start });
    journal.cut("end", [...advance]);
    await journal.stored;
  }

  private async watch(catalog: Session, server: Server, names: Names): Promise<never> {
    for (;;) {
      await delay(WATCH_MS, undefined, { signal: this.closing.signal });
      if (this.stream!.isHeldBack) this.backlogEnd = await endOfLog(catalog);
      await this.prepareTables(catalog, server, names);
    }
  }

  private async warnOfLeftSlots(catalog: Session, { slot }: Names): Promise<void> {
    for (const left of await leftSlots(catalog, this.ledger.job, slot)) {
      this.warn(
        `${catalog.where} keeps its log for the replication slot ${left}, which nothing reads. If its job is gone, run: ` +
          `SELECT pg_drop_replication_slot('${left}'); DROP PUBLICATION IF EXISTS ${left};`,
      );
    }
  }
}
