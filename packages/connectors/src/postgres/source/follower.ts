// One attempt to follow the database: from connecting until something fails.
import { setTimeout as delay } from "node:timers/promises";
import type { ReceiverLedger } from "@millrace/shared";
import type { PostgresAddress } from "../address.js";
import { explain, isReply } from "../failures.js";
import type { TableName } from "../names.js";
import type { Session } from "../session.js";
import { ChangeJournal, dropIncomplete } from "./change-journal.js";
import { ChangeStream } from "./change-stream.js";
import { checkServer, checkTables, Sessions, type FollowedTable } from "./checks.js";
import { checkNoGap, positionsOf, type Catalog } from "./known-tables.js";
import { storedIn, tablesIn, type Lsn, type Names } from "./positions.js";
import { checkPublication, findPublication, preparePublication } from "./publication.js";
import { chooseNames, claimSlot, createSlot, endOfLog, leftSlots, recordNames } from "./slot.js";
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
    return (
      this.backlogEnd !== undefined && !this.stream!.isHeldBack && storedIn(this.ledger.positions)! >= this.backlogEnd
    );
  }

  /** Throws for the mistakes that show without a change to the database or to the checkpoint. */
  check(): Promise<void> {
    return this.closed(async () => void (await this.inspect((await this.connect()).catalog)));
  }

  follow(): Promise<never> {
    return this.closed(async () => {
      await dropIncomplete(this.ledger);
      const { catalog, replication, names } = await this.connect();
      const { session } = catalog;
      const journal = (this.journal = new ChangeJournal(this.ledger, session));
      const isNew = storedIn(this.ledger.positions) === undefined;
      if (isNew) await recordNames(session, this.ledger, names);
      const slot = await claimSlot(session, this.ledger, names.slot);
      const tables = await this.prepareTables(catalog);
      this.preparing = "waits for the transactions that were open when it started";
      if (isNew) {
        await this.warnOfLeftSlots(session, names);
        await createSlot(replication, this.ledger, names.slot, slot);
      }
      await this.startTables(catalog, tables, journal);
      const backlogEnd = await endOfLog(session);
      const stream = (this.stream = new ChangeStream(this.ledger, journal));
      [this.preparing, this.backlogEnd] = [undefined, backlogEnd];
      return Promise.race([stream.run(replication, names), this.watch(catalog)]);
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

  private async connect(): Promise<{ catalog: Catalog; replication: Session; names: Names }> {
    const session = await this.sessions.open();
    const server = await checkServer(session);
    const replication = await this.sessions.openForReplication(server);
    const names = await chooseNames(session, this.ledger);
    return { catalog: { session, server, publication: names.publication }, replication, names };
  }

  /** The tables, and the statements that are still needed for the server to send their changes. */
  private async inspect(catalog: Catalog): Promise<{ tables: FollowedTable[]; statements: string[] }> {
    const { session, server, publication } = catalog;
    const tables = await checkTables(session, this.settings.tables, server);
    const found = await findPublication(session, publication);
    await checkNoGap(catalog, this.ledger, tables, found?.tableIds ?? []);
    return { tables, statements: checkPublication(session.where, publication, found, tables, server) };
  }

  private async prepareTables(catalog: Catalog): Promise<FollowedTable[]> {
    const { tables, statements } = await this.inspect(catalog);
    await preparePublication(catalog.session, statements);
    return tables;
  }

  /** Brings the positions in line with `tables`, with a snapshot of those that are new to the job. */
  private async startTables(catalog: Catalog, tables: readonly FollowedTable[], journal: ChangeJournal): Promise<void> {
    const known = tablesIn(this.ledger.positions);
    const added = tables.filter(({ id }) => !known.has(id));
    const report = (bytes: number): void =>
      void (this.preparing = `has read ${Math.floor(bytes / MB)} MB of its snapshot`);
    const start = async (): Promise<string> =>
      added.length > 0 && this.settings.takesSnapshot
        ? takeSnapshot(this.sessions, catalog.server, added, journal, report)
        : "0/0";
    journal.cut("end", await positionsOf(catalog, this.ledger, tables, start));
    await journal.stored;
  }

  private async watch(catalog: Catalog): Promise<never> {
    for (;;) {
      await delay(WATCH_MS, undefined, { signal: this.closing.signal });
      if (this.stream!.isHeldBack) this.backlogEnd = await endOfLog(catalog.session);
      await this.prepareTables(catalog);
    }
  }

  private async warnOfLeftSlots(session: Session, { slot }: Names): Promise<void> {
    for (const left of await leftSlots(session, this.ledger.job, slot)) {
      this.warn(
        `${session.where} keeps its log for the replication slot ${left}, which nothing reads. If its job is gone, run: ` +
          `SELECT pg_drop_replication_slot('${left}'); DROP PUBLICATION IF EXISTS ${left};`,
      );
    }
  }
}
