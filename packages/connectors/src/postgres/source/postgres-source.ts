import type { HoldingSource, Json, ReadContext, Source, SourceContext, TransactionalSource } from "@millrace/shared";
import type { JournalSplit } from "../../journal/journal-splits.js";
import { OptionChecks } from "../../option-checks.js";
import { PostgresAddress } from "../address.js";
import { PostgresLink } from "../link.js";
import { tableNameOf } from "../names.js";
import type { Settings } from "./follower.js";
import { namesIn } from "./positions.js";
import { PostgresPlanner } from "./postgres-planner.js";
import { readChanges, type PostgresChange } from "./read-changes.js";
import { dropSlot } from "./slot.js";

export interface PostgresSourceOptions {
  /** Such as `postgres://USER:PASSWORD@HOST:5432/DATABASE`. */
  readonly url: string;
  /** Such as `orders` or `sales.Order`. Case counts. */
  readonly tables: string | readonly string[];
  /** With `"earliest"`, the default, the rows that a table already has come first. With `"latest"`, only changes come. */
  readonly startFrom?: "earliest" | "latest";
}

/** Gives the rows of tables, and then every change to them. A transaction's changes all come in one batch. */
export function postgresSource<Row = Record<string, unknown>>(
  options: PostgresSourceOptions,
): Source<PostgresChange<Row>> {
  const checks = new OptionChecks("postgresSource", options, ["url", "tables", "startFrom"]);
  const source = new PostgresSource({
    address: new PostgresAddress(checks),
    tables: checks.list("tables").map((table) => tableNameOf(table, checks)),
    takesSnapshot: checks.choice("startFrom", ["earliest", "latest"]) === "earliest",
  });
  return source as Source<PostgresChange<Row>, JournalSplit>;
}

/** A slot cannot give a change twice once it is confirmed, so the driver receives changes into the journal. */
class PostgresSource implements Source<PostgresChange, JournalSplit>, TransactionalSource, HoldingSource {
  readonly kind = "postgresSource";
  readonly hasTransactions = true;
  readonly address: readonly string[];

  constructor(private readonly settings: Settings) {
    this.address = settings.tables.map(({ given }) => `${settings.address.description}/${given}`);
  }

  open(context: SourceContext): Promise<PostgresPlanner> {
    return PostgresPlanner.open(this.settings, context);
  }

  read(split: JournalSplit, context: ReadContext): AsyncIterable<PostgresChange[]> {
    return readChanges(split, context);
  }

  async release(positions: ReadonlyMap<string, Json>, directory: string): Promise<void> {
    const [names, link] = [namesIn(positions), new PostgresLink(this.settings.address)];
    if (names) await link.use(directory, (session) => dropSlot(session, names)).finally(() => link.close());
  }
}
