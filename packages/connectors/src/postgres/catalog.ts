import { refusal } from "./failures.js";
import { quoteName, type TableName } from "./names.js";
import type { Session } from "./session.js";

/** A type as far as its values' form depends on it. A domain counts as the type that it is made from. */
export interface ValueType {
  /** Such as `int8`, for PostgreSQL's own types. It is empty for the others, such as enums, whose values are text. */
  readonly name: string;
  /** Set for an array. */
  readonly element?: ValueType;
  /** What stands between the elements of an array of this type. */
  readonly delimiter: string;
}

export interface Column {
  readonly name: string;
  readonly typeId: number;
  /** Such as `character varying(20)`. */
  readonly typeSql: string;
  readonly generated: boolean;
  /** Whether leaving it out of an insert is the same as giving it NULL. */
  readonly defaultsToNull: boolean;
}

export interface Table {
  readonly id: number;
  readonly schemaSql: string;
  /** With its schema, and quoted where that is needed. It serves for statements and for messages. */
  readonly sql: string;
  /** `r` for a plain table, `p` for a partitioned one, and `v` for a view. */
  readonly kind: string;
  readonly hasRowSecurity: boolean;
  readonly columns: readonly Column[];
  /** The columns of each unique index that an upsert can use. */
  readonly uniqueKeys: readonly (readonly string[])[];
}

const TABLE = `
  SELECT c.oid::int8 AS id, format('%I', nspname) AS "schemaSql", format('%I.%I', nspname, relname) AS sql,
    relkind AS kind, row_security_active(c.oid) AS "hasRowSecurity",
    ARRAY(
      SELECT json_build_object(
        'name', attname, 'typeId', atttypid::int8, 'typeSql', format_type(atttypid, atttypmod),
        'generated', attgenerated <> '',
        'defaultsToNull', relkind IN ('r', 'p') AND NOT atthasdef AND attidentity = '' AND typdefault IS NULL
          AND has_column_privilege(c.oid, attnum, 'INSERT'))
      FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns,
    ARRAY(
      SELECT to_json(ARRAY(
        SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum = ANY (indkey[0:indnkeyatts - 1])))
      FROM pg_index
      WHERE indrelid = c.oid AND indisunique AND indisvalid AND indimmediate AND indpred IS NULL AND indexprs IS NULL
    ) AS "uniqueKeys"
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE c.oid = to_regclass($1) AND relkind IN ('r', 'p', 'v', 'm', 'f')`;

const SIMILAR_TABLES = `
  SELECT nspname, relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
  WHERE lower(relname) = lower($1) AND relkind IN ('r', 'p', 'v') ORDER BY 1, 2 LIMIT 3`;

export async function describeTable(session: Session, { given, name, sql }: TableName): Promise<Table> {
  const [table] = await session.objects<Table>(TABLE, [sql]);
  if (table) return table;
  const similar = (await session.rows(SIMILAR_TABLES, [name])).map((parts) =>
    parts.map((part) => (/^"|\./.test(part) ? quoteName(part) : part)).join("."),
  );
  const cure = similar.length > 0 ? `Did you mean ${similar.join(" or ")}?` : "Create it, or correct its name.";
  throw refusal(`${session.where} has no table ${JSON.stringify(given)}. ${cure}`);
}

interface TypeRow {
  readonly id: number;
  readonly name: string;
  readonly delimiter: string;
  /** The type that a domain is made from, or 0. */
  readonly base: number;
  /** The type of an array's elements, or 0. */
  readonly element: number;
}

const TYPES = `
  SELECT oid::int8 AS id, CASE WHEN typnamespace = 'pg_catalog'::regnamespace THEN typname ELSE '' END AS name,
    typdelim AS delimiter, typbasetype::int8 AS base,
    CASE WHEN typoutput = 'array_out'::regproc THEN typelem::int8 ELSE 0 END AS element
  FROM pg_type WHERE oid = ANY ($1::oid[])`;

/** Looks up each type once. */
export class Types {
  private readonly known = new Map<number, TypeRow | undefined>([[0, undefined]]);

  has(id: number): boolean {
    return this.known.has(id);
  }

  async learn(session: Session, ids: readonly number[]): Promise<void> {
    const wanted = ids.filter((id) => !this.known.has(id));
    if (wanted.length === 0) return;
    const rows = await session.objects<TypeRow>(TYPES, [wanted]);
    const inner = rows.flatMap(({ base, element }) => [base, element]);
    await this.learn(session, inner);
    for (const id of wanted) this.known.set(id, undefined);
    for (const row of rows) this.known.set(row.id, row);
  }

  /** A type that was dropped since counts as text. */
  get(id: number): ValueType {
    const { name = "", delimiter = ",", base = 0, element = 0 } = this.known.get(id) ?? {};
    if (base !== 0) return this.get(base);
    return element === 0 ? { name, delimiter } : { name, delimiter, element: this.get(element) };
  }
}
