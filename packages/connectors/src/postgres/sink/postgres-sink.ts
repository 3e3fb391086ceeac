import type { Sink, SinkBatch, SinkPartition } from "@millrace/shared";
import { OptionChecks } from "../../option-checks.js";
import { PostgresAddress } from "../address.js";
import { Types } from "../catalog.js";
import { isRefusal } from "../failures.js";
import { PostgresLink } from "../link.js";
import { tableNameOf, type TableName } from "../names.js";
import type { Session } from "../session.js";
import { applyPiece, rejection } from "./apply-piece.js";
import { Ledger } from "./ledger.js";
import { insertPieces, PIECE_CHARACTERS, upsertPieces, type Piece, type Shape } from "./pieces.js";
import { Target, type KeyOption } from "./target.js";

export interface PostgresSinkOptions {
  /** Such as `postgres://USER:PASSWORD@HOST:5432/DATABASE`. */
  readonly url: string;
  /** Such as `orders` or `sales.Order`. Case counts. */
  readonly table: string;
  /** The column, or the columns, of a primary key or a unique index. With it, the sink upserts and deletes. */
  readonly key?: string | readonly string[];
}

/** A partition's pieces, in order. Each is there itself, or is staged in the database under an id. */
type Receipt = readonly ({ readonly shape: Shape } & ({ readonly data: string } | { readonly staged: string }))[];

/** How much of a partition may go in its receipt. That spares a small batch a round trip for each partition. */
const RECEIPT_CHARACTERS = 16 * 1024;

/** Takes `[key, row]`, and upserts the row by its key, or deletes it if it is `undefined`. Each batch applies exactly once. */
export function postgresSink(
  options: PostgresSinkOptions & { readonly key: string | readonly string[] },
): Sink<readonly [key: unknown, row: object | undefined]>;
/** Inserts each object as a row. A batch appears in one transaction, exactly once. */
export function postgresSink(options: PostgresSinkOptions): Sink<object>;
export function postgresSink(options: PostgresSinkOptions): Sink<object> {
  const checks = new OptionChecks("postgresSink", options, ["url", "table", "key"]);
  const database = new PostgresAddress(checks);
  const table = tableNameOf(checks.text("table"), checks);
  if (options.key === undefined) return new PostgresSink(database, table, []);
  return new PostgresSink(database, table, typeof options.key === "string" ? checks.text("key") : checks.list("key"));
}

/**
 * A transaction belongs to one connection, so the driver must load the whole batch. The executors do the work on each
 * record, and the driver only hands their finished pieces to the server.
 */
class PostgresSink implements Sink<object, Receipt> {
  readonly kind = "postgresSink";
  readonly address: string;
  private readonly link: PostgresLink;
  private readonly types = new Types();
  private described: { readonly time: number; readonly target: Target } | undefined;

  constructor(
    database: PostgresAddress,
    private readonly table: TableName,
    private readonly key: KeyOption,
  ) {
    this.address = `${database.description}/${table.given}`;
    this.link = new PostgresLink(database);
  }

  write(records: readonly object[], partition: SinkPartition): Promise<Receipt> {
    return this.withTarget(partition, async (_, target, ledger) => {
      const receipt: Receipt[number][] = [];
      let room = RECEIPT_CHARACTERS;
      for (const { shape, data } of (target.key.length > 0 ? upsertPieces : insertPieces)(records, target)) {
        room -= data.length;
        receipt.push(room >= 0 ? { shape, data } : { shape, staged: await ledger.stage(partition, data) });
      }
      return receipt;
    });
  }

  async commit(receipts: readonly Receipt[], batch: SinkBatch): Promise<void> {
    // The first batch looks at the table even if it is empty, so that a mistake shows at once.
    if (receipts.length === 0 && this.described) return;
    await this.withTarget(batch, async (session, target, ledger) => {
      if (receipts.length === 0) return;
      const apply = async (): Promise<void> => {
        for await (const piece of joinedPieces(receipts, ledger)) await applyPiece(session, target, piece);
      };
      // A deferred constraint fails at the transaction's end.
      await ledger.applyOnce(batch, apply).catch((error: unknown) => {
        throw isRefusal(error) && error.code?.startsWith("23") ? rejection(target, error) : error;
      });
    });
  }

  close(): void {
    this.described = undefined;
    this.link.close();
  }

  /** The table is described anew for each batch and after each failure, so the sink follows a migration. */
  private withTarget<T>(
    { directory, time }: SinkBatch,
    work: (session: Session, target: Target, ledger: Ledger) => Promise<T>,
  ): Promise<T> {
    return this.link.use(directory, async (session) => {
      const known = this.described;
      this.described = undefined;
      const target =
        known?.time === time ? known.target : await Target.describe(session, this.table, this.key, this.types);
      const ledger = new Ledger(session, target.table.schemaSql);
      if (known?.target.table.id !== target.table.id) await ledger.prepare();
      const result = await work(session, target, ledger);
      this.described = { time, target };
      return result;
    });
  }
}

/** Neighbours of the same shape become one piece, so a batch of many small partitions takes one statement. */
async function* joinedPieces(receipts: readonly Receipt[], ledger: Ledger): AsyncGenerator<Piece> {
  let held: Piece | undefined;
  for (const piece of receipts.flat()) {
    const data = "data" in piece ? piece.data : await ledger.fetch(piece.staged);
    if (held && held.data.length < PIECE_CHARACTERS && JSON.stringify(held.shape) === JSON.stringify(piece.shape)) {
      held = { shape: held.shape, data: held.data + data };
      continue;
    }
    if (held) yield held;
    held = { shape: piece.shape, data };
  }
  if (held) yield held;
}
