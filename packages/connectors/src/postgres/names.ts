import type { OptionChecks } from "../option-checks.js";

/** A table as a job names it. */
export interface TableName {
  /** As it was written. */
  readonly given: string;
  /** Without its schema. */
  readonly name: string;
  readonly sql: string;
}

/** PostgreSQL would cut a longer name short without a word. */
const NAME_BYTES = 63;
const PART = String.raw`"(?:[^"\0]|"")+"|[^."\0][^.\0]*`;
const TABLE = new RegExp(`^(?:(${PART})\\.)?(${PART})$`);

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteNames(names: readonly string[]): string {
  return names.map(quoteName).join(", ");
}

/** Reads `table` or `schema.table`. Case counts, and only a name with a dot in it needs double quotes. */
export function tableNameOf(given: string, checks: Pick<OptionChecks<object>, "wrong">): TableName {
  const parts = (TABLE.exec(given) ?? [])
    .slice(1)
    .filter((part) => part !== undefined)
    .map((part) => (part.startsWith('"') ? part.slice(1, -1).replaceAll('""', '"') : part));
  if (parts.length === 0 || parts.some((part) => Buffer.byteLength(part) > NAME_BYTES)) {
    throw checks.wrong(
      `cannot use ${JSON.stringify(given)} as a table. Write TABLE or SCHEMA.TABLE, each of up to ${NAME_BYTES} bytes, ` +
        `with double quotes around a name that has a dot in it`,
    );
  }
  return { given, name: parts.at(-1)!, sql: parts.map(quoteName).join(".") };
}
