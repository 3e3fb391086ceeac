import type { EngineReadContext } from "@millrace/shared";
import { refusal } from "../failures.js";
import { framesOf, type Frame } from "./change-block.js";
import { parserOf } from "./values.js";

/** One row's change, or the emptying of a table. */
export type PostgresChange<Row = Record<string, unknown>> = {
  /** As it is written in `tables`. */
  readonly table: string;
  /** When the transaction committed, or when the snapshot was taken, in epoch milliseconds. */
  readonly time: number;
} & (
  | { readonly op: "snapshot" | "insert"; readonly row: Row; readonly before: undefined }
  | { readonly op: "update"; readonly row: Row; readonly before: Row }
  | { readonly op: "delete"; readonly row: undefined; readonly before: Row }
  | { readonly op: "truncate"; readonly row: undefined; readonly before: undefined }
);

type Row = Record<string, unknown>;
type ReadFrame = Frame<ReturnType<typeof parserOf>>;
/** A value's text, `null` for NULL, or `undefined` for a large value that an update did not touch. */
type Cell = string | null | undefined;

const RECORDS_AT_A_TIME = 2_000;
const COPY_ESCAPES: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const [NEW, OLD, NULL, UNTOUCHED] = Buffer.from("NOnu");

export async function* readChanges(
  ids: readonly string[],
  context: EngineReadContext,
): AsyncGenerator<PostgresChange[]> {
  for (const block of await context.readBlocks(ids)) {
    let changes: PostgresChange[] = [];
    for (const frame of framesOf(block, parserOf)) {
      if (frame.letter === "S") addSnapshotRows(frame, changes);
      else {
        const change = changeOf(frame);
        if (change) changes.push(change);
        else reportPartialChange(frame, context);
      }
      if (changes.length < RECORDS_AT_A_TIME) continue;
      yield changes;
      changes = [];
    }
    if (changes.length > 0) yield changes;
  }
}

function addSnapshotRows(frame: ReadFrame, changes: PostgresChange[]): void {
  const { shape, time, body } = frame;
  for (const line of body.toString("utf8", 0, body.length - 1).split("\n")) {
    const cells: Cell[] = line.split("\t");
    const row = rowOf(frame, line.includes("\\") ? (cells as string[]).map(unescaped) : cells);
    changes.push({ table: shape.table, op: "snapshot", row, before: undefined, time });
  }
}

function unescaped(field: string): Cell {
  return field === "\\N" ? null : field.replace(/\\(.)/gs, (_, letter: string) => COPY_ESCAPES[letter] ?? letter);
}

/** Gives nothing for an update or a delete that came without the whole old row. */
function changeOf(frame: ReadFrame): PostgresChange | undefined {
  const { letter, time, body } = frame;
  const { table } = frame.shape;
  if (letter === "T") return { table, op: "truncate", row: undefined, before: undefined, time };
  const tuples = tuplesOf(body);
  const [cells, old] = [tuples.get(NEW!)!, tuples.get(OLD!)];
  if (letter === "I") return { table, op: "insert", row: rowOf(frame, cells), before: undefined, time };
  if (!old) return undefined;
  const before = rowOf(frame, old);
  if (letter === "D") return { table, op: "delete", row: undefined, before, time };
  const filled = cells.map((cell, column) => (cell === undefined ? old[column] : cell));
  return { table, op: "update", row: rowOf(frame, filled), before, time };
}

function reportPartialChange({ letter, shape, time, body }: ReadFrame, context: EngineReadContext): void {
  const error = refusal(
    `PostgreSQL sent ${letter === "U" ? "an update" : "a delete"} of ${shape.table} at ${new Date(time).toISOString()} ` +
      `without the old row, because the table's REPLICA IDENTITY was not FULL then. To pass over such changes, run the ` +
      `job with onRecordError: "skip". To read the table anew, give the source a new name.`,
  );
  if (!context.skip) throw error;
  context.skip({ record: JSON.stringify([...tuplesOf(body).values()].at(-1)), error });
}

/** Each tuple of a message, under the letter that says which it is. */
function tuplesOf(body: Buffer): Map<number, Cell[]> {
  const tuples = new Map<number, Cell[]>();
  for (let at = 0; at < body.length;) {
    const cells: Cell[] = [];
    tuples.set(body[at]!, cells);
    const count = body.readUInt16BE(at + 1);
    for (at += 3; cells.length < count;) {
      const kind = body[at++];
      if (kind === NULL) cells.push(null);
      else if (kind === UNTOUCHED) cells.push(undefined);
      else {
        const start = at + 4;
        at = start + body.readUInt32BE(at);
        cells.push(body.toString("utf8", start, at));
      }
    }
  }
  return tuples;
}

function rowOf({ shape: { columns } }: ReadFrame, cells: readonly Cell[]): Row {
  const row: Row = {};
  for (let column = 0; column < columns.length; column++) {
    const { name, type: parse } = columns[column]!;
    const cell = cells[column];
    const value = typeof cell === "string" ? parse(cell) : cell;
    if (name !== "__proto__") row[name] = value;
    else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
  }
  return row;
}
