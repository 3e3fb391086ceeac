import { withRelay, type Sink, type SinkBatch, type SinkPartition, type SinkRelay } from "@millrace/shared";
import { OptionChecks } from "../../option-checks.js";
import { PostgresAddress } from "../address.js";
import { Types } from "../catalog.js";
import { isRefusal } from "../failures.js";
import { PostgresLink } from "../link.js";
import { tableNameOf, type TableName } from "../names.js";
import type { Session } from "../session.js";
import { applyPiece, rejection } from "./apply-piece.js";
import { chunksOf, piecesOf } from "./chunks.js";
import { Ledger } from "./ledger.js";
import { insertPieces, upsertPieces } from "./pieces.js";
import { Target, type KeyOption } from "./target.js";

export interface PostgresSinkOptions {
  /** Such as `postgres://USER:PASSWORD@HOST:5432/DATABASE`. */
  readonly url: string;
  /** Such as `orders` or `sales.Order`. Case counts. */
  readonly table: string;
  /** The column, or the columns, of a primary key or a unique index. With it, the sink upserts and deletes. */
  readonly key?: string | readonly string[];
}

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
  const key =
    options.key === undefined ? [] : typeof options.key === "string" ? checks.text("key") : checks.list("key");
  const writer = new TableWriter(new PostgresLink(database), table, key);
  // A sink of the user's that wraps this one calls `write` and `commit`, and its rows then travel in the receipts.
  const sink: Sink<object, string[]> = {
    kind: "postgresSink",
    address: `${database.description}/${table.given}`,
    write: async (records, partition) => Array.from(await writer.encode(records, partition), String),
    commit: (receipts, batch) =>
      receipts.length === 0
        ? writer.check(batch)
        : writer.send(
            receipts.flat().map((text) => Buffer.from(text)),
            batch,
          ),
    close: () => writer.close(),
  };
  return withRelay(sink as Sink<object>, writer);
}

/**
 * A transaction belongs to one connection, so the driver must load the whole batch. The executors do the work on each
 * record, and the driver only hands their finished pieces to the server.
 */
class TableWriter implements SinkRelay<object> {
  private readonly types = new Types();
  private described: { readonly time: number; readonly target: Target } | undefined;

  constructor(
    private readonly link: PostgresLink,
    private readonly table: TableName,
    private readonly key: KeyOption,
  ) {}

  encode(records: readonly object[], partition: SinkPartition): Promise<Iterable<Buffer>> {
    return this.withTarget(partition, async (_, target) =>
      chunksOf((target.key.length > 0 ? upsertPieces : insertPieces)(records, target)),
    );
  }

  send(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, batch: SinkBatch): Promise<void> {
    return this.withTarget(batch, async (session, target, ledger) => {
      const apply = async (): Promise<void> => {
        for await (const piece of piecesOf(chunks)) await applyPiece(session, target, piece);
      };
      // A deferred constraint fails at the transaction's end.
      await ledger.applyOnce(batch, apply).catch((error: unknown) => {
        throw isRefusal(error) && error.code?.startsWith("23") ? rejection(target, error) : error;
      });
    });
  }

  /** The first batch looks at the table even if it is empty, so that a mistake shows at once. */
  async check(batch: SinkBatch): Promise<void> {
    if (!this.described) await this.withTarget(batch, async () => {});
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
