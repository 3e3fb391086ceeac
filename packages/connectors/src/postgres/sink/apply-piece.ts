import type { DatabaseError } from "pg";
import { INSUFFICIENT_PRIVILEGE, isRefusal, refusal, wordsOf } from "../failures.js";
import { quoteName, quoteNames } from "../names.js";
import type { Session } from "../session.js";
import type { Piece, Shape } from "./pieces.js";
import type { Target } from "./target.js";

/** Applies a piece within the batch's transaction. */
export async function applyPiece(session: Session, target: Target, piece: Piece): Promise<void> {
  const { shape, data } = piece;
  try {
    if (shape.action === "copy")
      await session.copy(`COPY ${target.table.sql} (${quoteNames(shape.columns)}) FROM STDIN`, data);
    else await session.rows(statementFor(target, shape), [asArray(data)]);
  } catch (error) {
    throw isRefusal(error) ? rejection(target, error, await unfitColumn(session, target, piece, error)) : error;
  }
}

/** The job's failure for a batch that the table does not take. */
export function rejection(target: Target, error: DatabaseError, column?: string): Error {
  const rights = target.key.length > 0 ? "SELECT, INSERT, UPDATE and DELETE" : "INSERT";
  const cure =
    error.code === INSUFFICIENT_PRIVILEGE
      ? `The job's role needs ${rights} on it, and USAGE on the sequences of its serial columns`
      : "Change the table, or the job so that it leaves such rows out, and start the job again";
  const place = column === undefined ? "" : `, in the column ${JSON.stringify(column)}`;
  return refusal(`${target.description} refuses a batch${place}: ${wordsOf(error)}. None of it was written. ${cure}.`);
}

const asArray = (data: Buffer): string => `[${data.toString("utf8", 0, data.length - 1)}]`;

/**
 * The rows in `$1`, with a column for each of `places`, named by it. Unlike a cast, which cuts text that is too long,
 * this reads each value as `COPY` would. Only a JSON column would keep its text as a string, so it needs the cast.
 */
function givenRows(target: Target, { columns }: Shape, places = [...columns.keys()]): string {
  const read = places.map((at) => ({ ...target.column(columns[at]!), place: `"${at}"` }));
  const declared = read.map(({ place, typeSql, isJson }) => `${place} ${isJson ? "text" : typeSql}`);
  const selected = read.map(({ place, typeSql, isJson }) => (isJson ? `${place}::${typeSql}` : place));
  return `SELECT ${[...selected, "ordinality"].join(", ")}
    FROM ROWS FROM (json_to_recordset($1) AS (${declared.join(", ") || "nothing text"})) WITH ORDINALITY`;
}

function statementFor(target: Target, shape: Shape): string {
  const { action, columns, reset } = shape;
  const table = target.table.sql;
  const given = (name: string): string => `given."${columns.indexOf(name)}"`;
  const into = columns.length === 0 ? "" : `(${quoteNames(columns)}) OVERRIDING SYSTEM VALUE`;
  const insert = `INSERT INTO ${table} AS stored ${into} SELECT ${columns.map(given).join(", ")} FROM given`;
  if (action === "insert") return `WITH given AS (${givenRows(target, shape)}) ${insert}`;

  const key = target.key.map(({ name }) => name);
  const matches = key.map((name) => `stored.${quoteName(name)} = ${given(name)}`).join(" AND ");
  if (action === "delete")
    return `DELETE FROM ${table} stored USING (${givenRows(target, shape)}) given WHERE ${matches}`;

  const keys = key.map(given).join(", ");
  const latest = `given AS (
    SELECT DISTINCT ON (${keys}) * FROM (${givenRows(target, shape)}) given ORDER BY ${keys}, ordinality DESC)`;
  const assignments = (valueOf: (name: string) => string): string =>
    [
      ...columns.filter((name) => !key.includes(name)).map((name) => `${quoteName(name)} = ${valueOf(name)}`),
      ...reset.map((name) => `${quoteName(name)} = DEFAULT`),
    ].join(", ");
  const onConflict = `ON CONFLICT (${quoteNames(key)})`;
  if (assignments(given) === "") {
    const isNew = `NOT EXISTS (SELECT FROM ${table} stored WHERE ${matches})`;
    return `WITH ${latest} ${insert} WHERE ${isNew} ${onConflict} DO NOTHING`;
  }
  // ON CONFLICT alone would use up a serial number for every update, and demand the NOT NULL columns of a partial row.
  return `WITH ${latest},
    updated AS (UPDATE ${table} stored SET ${assignments(given)} FROM given WHERE ${matches} RETURNING given.ordinality)
    ${insert} WHERE ordinality NOT IN (SELECT ordinality FROM updated)
    ${onConflict} DO UPDATE SET ${assignments((name) => `excluded.${quoteName(name)}`)}`;
}

/** Outside `COPY`, the server does not say which column a bad value was for. So each is read again by itself. */
async function unfitColumn(
  session: Session,
  target: Target,
  { shape, data }: Piece,
  { code, message }: DatabaseError,
): Promise<string | undefined> {
  if (shape.action === "copy" || !/^2[23]/.test(code ?? "")) return undefined;
  await session.rows("ROLLBACK");
  for (const [at, name] of shape.columns.entries()) {
    try {
      await session.rows(`SELECT count("${at}") FROM (${givenRows(target, shape, [at])}) given`, [asArray(data)]);
    } catch (error) {
      if (isRefusal(error) && error.message === message) return name;
    }
  }
  return undefined;
}
