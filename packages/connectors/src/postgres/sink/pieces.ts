// Turns a partition's records into pieces, each of which one statement can apply.
import { preview } from "@millrace/shared";
import type { Text } from "../session.js";
import { RowText } from "./row-text.js";
import type { Target, TargetColumn } from "./target.js";

/** What a statement does. `copy` has lines for `COPY`, and the others have JSON objects, each followed by a comma. */
export type Shape = {
  readonly action: "copy" | "insert" | "upsert" | "delete";
  /** The columns that each row gives. In JSON, a value is named by its column's place in this list. */
  readonly columns: readonly string[];
  /** The columns that an upsert sets back to their defaults. */
  readonly reset: readonly string[];
};

export interface Piece {
  readonly shape: Shape;
  readonly data: Buffer;
}

/** Large enough to hide the cost of a statement, and small enough for the driver to hold. */
export const PIECE_BYTES = 1024 * 1024;

/** Gathers the rows of one shape. */
class Gatherer {
  private readonly shape: Shape;
  private readonly text = new RowText();

  constructor(
    action: Shape["action"],
    private readonly columns: readonly TargetColumn[],
    reset: readonly TargetColumn[] = [],
  ) {
    this.shape = { action, columns: columns.map(({ name }) => name), reset: reset.map(({ name }) => name) };
  }

  /** `texts` has a value at the index of each column. Gives whether a piece is full. */
  add(texts: readonly (Text | undefined)[]): boolean {
    const { columns, text } = this;
    if (this.shape.action === "copy") {
      for (let at = 0; at < columns.length; at++) text.addField(texts[columns[at]!.index], at === columns.length - 1);
    } else {
      let row = "";
      for (let at = 0; at < columns.length; at++)
        row += `${at === 0 ? "" : ","}"${at}":${JSON.stringify(texts[columns[at]!.index] ?? null)}`;
      text.add(`{${row}},`);
    }
    return text.bytes >= PIECE_BYTES;
  }

  *take(): Generator<Piece> {
    if (this.text.bytes > 0) yield { shape: this.shape, data: this.text.take() };
  }
}

/** Rows go together if they give the same ones of the columns that have defaults. The rest are NULL where left out. */
export function* insertPieces(records: readonly unknown[], target: Target): Generator<Piece> {
  const gatherers = new Map<string, Gatherer>();
  for (const record of records) {
    if (!isRow(record)) {
      const cure = Array.isArray(record) ? "For [key, row] pairs, give the key option" : "Map it to one first";
      throw new TypeError(`postgresSink takes objects, but got ${preview(record)}. ${cure}.`);
    }
    const texts = new Array<Text | undefined>(target.columns.length);
    let given = "";
    for (const name of Object.keys(record)) {
      const value = record[name];
      if (value === undefined) continue;
      const column = target.column(name);
      texts[column.index] = target.textOf(column, value);
      if (!column.defaultsToNull) given += String.fromCharCode(column.index);
    }
    let gatherer = gatherers.get(given);
    if (!gatherer) {
      const columns = target.columns.filter((column) => column.defaultsToNull || texts[column.index] !== undefined);
      gatherer = new Gatherer(target.takesCopy && columns.length > 0 ? "copy" : "insert", columns);
      gatherers.set(given, gatherer);
    }
    if (gatherer.add(texts)) yield* gatherer.take();
  }
  for (const gatherer of gatherers.values()) yield* gatherer.take();
}

/** What a partition's records for one key come to. */
interface Outcome {
  /** By the columns' indexes, the key's included. */
  readonly texts: (Text | undefined)[];
  /** The columns that were given as `undefined`. */
  readonly reset: TargetColumn[];
  readonly deletesFirst: boolean;
  writes: boolean;
}

/** A statement can change a row only once, so the records of each key are folded. Deletions go first. */
export function* upsertPieces(records: readonly unknown[], target: Target): Generator<Piece> {
  const outcomes = foldByKey(records, target);
  const deletions = new Gatherer("delete", target.key);
  for (const { deletesFirst, texts } of outcomes) if (deletesFirst && deletions.add(texts)) yield* deletions.take();
  yield* deletions.take();

  const gatherers = new Map<string, Gatherer>();
  for (const { texts, reset, writes } of outcomes) {
    if (!writes) continue;
    const columns = target.columns.filter(({ index }) => texts[index] !== undefined);
    const unset = target.columns.filter((column) => texts[column.index] === undefined && reset.includes(column));
    const id = `${columns.map(({ index }) => index).join()} ${unset.map(({ index }) => index).join()}`;
    let gatherer = gatherers.get(id);
    if (!gatherer) gatherers.set(id, (gatherer = new Gatherer("upsert", columns, unset)));
    if (gatherer.add(texts)) yield* gatherer.take();
  }
  for (const gatherer of gatherers.values()) yield* gatherer.take();
}

function foldByKey(records: readonly unknown[], target: Target): Outcome[] {
  const outcomes = new Map<string, Outcome>();
  for (const record of records) {
    const [key, row] = Array.isArray(record) && record.length === 2 ? (record as unknown[]) : [undefined, null];
    if (row !== undefined && !isRow(row)) {
      throw new TypeError(
        `With a key option, postgresSink takes [key, row], where the row is an object, or undefined to delete. ` +
          `It got ${preview(record)}. Map it to that first.`,
      );
    }
    const keyTexts = keyTextsOf(key, target);
    const id = keyTexts.join("\0");
    let outcome = outcomes.get(id);
    // The last record decides a key's place, for keys that differ here and are equal to the database.
    outcomes.delete(id);
    if (!outcome || row === undefined) {
      outcome = { texts: [], reset: [], deletesFirst: row === undefined, writes: false };
      for (const [at, { index }] of target.key.entries()) outcome.texts[index] = keyTexts[at];
    }
    outcomes.set(id, outcome);
    if (row === undefined) continue;
    outcome.writes = true;
    for (const [name, value] of Object.entries(row)) {
      const column = target.column(name);
      if (target.key.includes(column)) continue;
      outcome.texts[column.index] = value === undefined ? undefined : target.textOf(column, value);
      if (value === undefined && !outcome.reset.includes(column)) outcome.reset.push(column);
    }
  }
  return [...outcomes.values()];
}

/** A key of several columns is an array in their order, or an object with their names. One of a single column may be too. */
function keyTextsOf(key: unknown, target: Target): Text[] {
  const columns = target.key;
  let values = [key];
  if (isRow(key) && columns.every(({ name }) => Object.hasOwn(key, name)))
    values = columns.map(({ name }) => key[name]);
  else if (Array.isArray(key) && target.keyIsList) values = key;
  if (values.length === columns.length && values.every((value) => value !== null && value !== undefined))
    return columns.map((column, at) => target.textOf(column, values[at]));
  throw new TypeError(
    `postgresSink needs a key with a value, not null, for ${columns.map(({ name }) => name).join(" and ")}, ` +
      `but got ${preview(key)}. ${target.keyIsList ? "Give an array in that order." : "Filter such records out first."}`,
  );
}

function isRow(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && Object.prototype.toString.call(value) === "[object Object]";
}
