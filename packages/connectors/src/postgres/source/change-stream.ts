// Speaks the replication protocol, and version 1 of pgoutput's messages within it.
import { UnavailableError, type ReceiverLedger } from "@millrace/shared";
import { totalBytes } from "../../journal/journal-splits.js";
import { tuning } from "../../tuning.js";
import type { CopyBoth, Session } from "../session.js";
import type { Letter, Shape } from "./change-block.js";
import { blocksIn, type ChangeJournal } from "./change-journal.js";
import { formatLsn, parseLsn, STORED, storedIn, tablesIn, type KnownTable, type Lsn, type Names } from "./positions.js";

/** PostgreSQL counts microseconds from the year 2000. */
const EPOCH_MS = Date.UTC(2000, 0, 1);
/** How often the server is told what is stored, and how often a position is stored while the tables are quiet. */
const STATUS_MS = 1_000;
/** The server is asked to answer each status. It may be slow to, while it passes over a large transaction. */
const SILENCE_MS = 120_000;
/** Where a message starts, within the data that carries it. */
const MESSAGE = 25;
const NOTHING = Buffer.alloc(0);

/** Copies committed changes from the slot to the journal, and confirms to the slot what the journal has. */
export class ChangeStream {
  /** Whether it has stopped reading because batches are behind. */
  isHeldBack = false;
  private readonly tables: Map<number, KnownTable>;
  private readonly relations = new Map<number, { readonly shape: Shape; readonly from: Lsn }>();
  private transaction: { readonly lsn: Lsn; readonly time: number } | undefined;
  /** Every transaction before this place has arrived whole. */
  private received: Lsn;
  private cutUpTo: Lsn;
  private isDue = false;
  private gathering: NodeJS.Timeout | undefined;
  private heardAt = Date.now();
  private copy!: CopyBoth;

  constructor(
    private readonly ledger: ReceiverLedger,
    private readonly journal: ChangeJournal,
  ) {
    this.tables = tablesIn(ledger.positions);
    this.received = this.cutUpTo = storedIn(ledger.positions)!;
  }

  /** Runs until the connection ends, or something fails. */
  async run(session: Session, { slot, publication }: Names): Promise<never> {
    this.copy = session.copyBoth(
      `START_REPLICATION SLOT ${slot} LOGICAL ${formatLsn(this.received)} (proto_version '1', publication_names '${publication}')`,
      (data) => this.take(data),
    );
    const timer = setInterval(() => {
      if (Date.now() - this.heardAt > SILENCE_MS)
        this.copy.fail(new UnavailableError(`${session.where} does not answer.`));
      this.storeSoon();
      this.confirm(true);
      this.regulate();
    }, STATUS_MS);
    try {
      return await this.copy.ended;
    } finally {
      clearInterval(timer);
      clearTimeout(this.gathering);
    }
  }

  /** Stops reading while the store or the batches are behind, and goes on when they have caught up. */
  regulate(): void {
    this.isHeldBack = totalBytes(blocksIn(this.ledger).complete) >= tuning.receiverBytes;
    const waits = this.isHeldBack || this.journal.unstoredBytes > tuning.unstoredBytes;
    if (waits) this.heardAt = Date.now();
    this.copy.setPaused(waits);
  }

  private take(data: Buffer): void {
    this.heardAt = Date.now();
    if (data[0] === "w".charCodeAt(0)) return this.takeMessage(data.subarray(MESSAGE));
    // A keepalive. It says how far the server has looked, which lets the slot move on while the tables are quiet.
    if (!this.transaction) this.reach(data.readBigUInt64BE(1));
    if (data[17] !== 1) return;
    // It wants a reply. A server that shuts down asks again and again until all is confirmed.
    this.storeSoon();
    this.confirm(false);
  }

  private takeMessage(message: Buffer): void {
    const letter = String.fromCharCode(message[0]!);
    if (letter === "I" || letter === "U" || letter === "D")
      this.add(letter, message.readUInt32BE(1), message.subarray(5));
    else if (letter === "T")
      for (let at = 6; at < message.length; at += 4) this.add(letter, message.readUInt32BE(at), NOTHING);
    else if (letter === "R") this.learnRelation(message);
    else if (letter === "B")
      this.transaction = {
        lsn: message.readBigUInt64BE(1),
        time: EPOCH_MS + Number(message.readBigInt64BE(9) / 1000n),
      };
    else if (letter === "C") {
      this.transaction = undefined;
      this.reach(message.readBigUInt64BE(10));
      if (this.isDue || this.journal.hasParts) this.store();
    }
  }

  /** The server describes a table before its first change, and again after it was altered. */
  private learnRelation(message: Buffer): void {
    const id = message.readUInt32BE(1);
    const table = this.tables.get(id);
    if (!table || table.isLeftOut) return;
    const afterNames = message.indexOf(0, message.indexOf(0, 5) + 1) + 1;
    const columns: Shape["columns"][number][] = [];
    for (let at = afterNames + 3; at < message.length;) {
      const end = message.indexOf(0, at + 1);
      columns.push({ name: message.toString("utf8", at + 1, end), type: message.readUInt32BE(end + 1) });
      at = end + 9;
    }
    this.relations.set(id, { shape: { table: table.name, columns }, from: parseLsn(table.from) });
  }

  private add(letter: Letter, id: number, body: Buffer): void {
    const [relation, { lsn, time }] = [this.relations.get(id), this.transaction!];
    if (!relation || lsn < relation.from) return;
    if (this.journal.bytes === 0) {
      clearTimeout(this.gathering);
      this.gathering = setTimeout(() => this.storeSoon(), tuning.gatherMs);
    }
    this.journal.add({ letter, shape: relation.shape, time, body });
    if (this.journal.bytes < tuning.splitBytes) return;
    this.journal.cut("part");
    this.afterCut();
  }

  private reach(lsn: Lsn): void {
    if (lsn > this.received) this.received = lsn;
  }

  /** Stores what has arrived now, or when the open transaction has arrived too. */
  private storeSoon(): void {
    if (this.transaction) this.isDue = true;
    else this.store();
  }

  private store(): void {
    this.isDue = false;
    if (this.received === this.cutUpTo) return;
    this.cutUpTo = this.received;
    this.journal.cut("end", [[STORED, formatLsn(this.received)]]);
    this.afterCut();
  }

  private afterCut(): void {
    this.regulate();
    this.journal.stored.then(
      () => {
        this.confirm(false);
        this.regulate();
      },
      (error: unknown) => this.copy.fail(error),
    );
  }

  private confirm(asksForReply: boolean): void {
    const status = Buffer.alloc(34, "r");
    for (const at of [1, 9, 17]) status.writeBigUInt64BE(storedIn(this.ledger.positions)!, at);
    status.writeBigInt64BE(BigInt(Date.now() - EPOCH_MS) * 1000n, 25);
    status[33] = Number(asksForReply);
    this.copy.send(status);
  }
}
