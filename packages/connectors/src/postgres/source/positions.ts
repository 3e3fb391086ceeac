// What the source keeps in the checkpoint, beside its journal.
import type { Json } from "@millrace/shared";

/** A place in PostgreSQL's write-ahead log. */
export type Lsn = bigint;

export function parseLsn(text: string): Lsn {
  const [high, low] = text.split("/").map((half) => BigInt(`0x${half}`));
  return (high! << 32n) | low!;
}

export function formatLsn(lsn: Lsn): string {
  return `${(lsn >> 32n).toString(16)}/${(lsn & 0xffffffffn).toString(16)}`.toUpperCase();
}

/** The names that the source uses in the database. They are stored before anything is made, so nothing is left unknown. */
export type Names = { readonly slot: string; readonly publication: string };

/** A table whose snapshot is stored, or is not wanted. Its changes count from the transactions that commit at `from`. */
export type KnownTable = {
  readonly name: string;
  readonly from: string;
  /** What puts it in the publication. See `membershipOf`. */
  readonly membership: string;
  /** Set once the job has run without it, and so has passed over its changes. */
  readonly isLeftOut?: boolean;
};

type Positions = ReadonlyMap<string, Json>;

export const NAMES = "names";
/** Every transaction that committed before this place is in the journal, or was consumed from it. */
export const STORED = "stored";
const TABLE = "table:";

export function namesIn(positions: Positions): Names | undefined {
  return positions.get(NAMES) as Names | undefined;
}

export function storedIn(positions: Positions): Lsn | undefined {
  const stored = positions.get(STORED) as string | undefined;
  return stored === undefined ? undefined : parseLsn(stored);
}

/** A table is known by its id, which a rename keeps. */
export function tableKey(id: number): string {
  return `${TABLE}${id}`;
}

export function tablesIn(positions: Positions): Map<number, KnownTable> {
  const entries = [...positions].filter(([key]) => key.startsWith(TABLE));
  return new Map(entries.map(([key, table]) => [Number(key.slice(TABLE.length)), table as KnownTable]));
}
