import { preview } from "@millrace/shared";
import { describeTable, Types, type Column, type Table } from "../catalog.js";
import { refusal } from "../failures.js";
import { quoteNames, type TableName } from "../names.js";
import type { Session, Text } from "../session.js";
import { isJson, UnfitValueError, writerFor, type ValueWriter } from "./value-text.js";

export interface TargetColumn extends Column {
  readonly index: number;
  readonly isJson: boolean;
  readonly write: ValueWriter;
}

/** A column's name, or any number of them. */
export type KeyOption = string | readonly string[];

/** The table that a sink writes to, as it is now. */
export class Target {
  /** Such as `The table public.orders in PostgreSQL at db:5432/shop`. */
  readonly description: string;
  readonly columns: readonly TargetColumn[];
  /** Empty for a sink that only inserts. */
  readonly key: readonly TargetColumn[];
  /** Whether the key option is an array, so that a record's key is one too. */
  readonly keyIsList: boolean;
  private readonly byName: ReadonlyMap<string, TargetColumn>;

  private constructor(
    readonly table: Table,
    types: Types,
    keyOption: KeyOption,
    where: string,
  ) {
    const key = [keyOption].flat();
    this.keyIsList = typeof keyOption !== "string";
    this.description = `The table ${table.sql} in ${where}`;
    this.columns = table.columns.map((column, index) => {
      const type = types.get(column.typeId);
      return { ...column, index, isJson: isJson(type.name), write: writerFor(type) };
    });
    this.byName = new Map(this.columns.map((column) => [column.name, column]));
    this.key = key.map((name) => this.column(name, "the key option"));
    const isKey = (names: readonly string[]): boolean =>
      names.length === key.length && names.every((name) => key.includes(name));
    if (key.length === 0 || table.uniqueKeys.some(isKey)) return;
    throw refusal(
      `${this.description} has no primary key or unique index on exactly ${quoteNames(key)}, which an upsert needs. ` +
        `Correct the key option, or run: CREATE UNIQUE INDEX ON ${table.sql} (${quoteNames(key)});`,
    );
  }

  static async describe(session: Session, name: TableName, key: KeyOption, types: Types): Promise<Target> {
    const table = await describeTable(session, name);
    const typeIds = table.columns.map(({ typeId }) => typeId);
    await types.learn(session, typeIds);
    return new Target(table, types, key, session.where);
  }

  /** `COPY` refuses most views, and tables with row-level security. */
  get takesCopy(): boolean {
    return this.table.kind !== "v" && !this.table.hasRowSecurity;
  }

  column(name: string, namedBy = "a row"): TargetColumn {
    const column = this.byName.get(name);
    if (column) return column;
    throw refusal(
      `${this.description} has no column ${JSON.stringify(name)}, which ${namedBy} names. ` +
        `Its columns are ${quoteNames([...this.byName.keys()])}. Add the column, or change the job.`,
    );
  }

  textOf(column: TargetColumn, value: unknown): Text {
    try {
      return value === null ? null : column.write(value);
    } catch (error) {
      if (!(error instanceof UnfitValueError)) throw error;
      throw refusal(
        `${this.description} cannot take ${preview(value)} in its column ${JSON.stringify(column.name)}: ` +
          `it ${error.message}. Map or filter such records first.`,
      );
    }
  }
}
