import { parseJson } from "@millrace/shared";
import type { ValueType } from "../catalog.js";

type Parser = (text: string) => unknown;

/** What a session must set, so that the server writes values as these parsers read them, and waits as long as it takes. */
export const SESSION_SETTINGS = `
  SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
    ('DateStyle', 'ISO'), ('TimeZone', 'UTC'), ('IntervalStyle', 'iso_8601'), ('bytea_output', 'hex'),
    ('extra_float_digits', '3'), ('statement_timeout', '0'), ('lock_timeout', '0'), ('transaction_timeout', '0'),
    ('idle_in_transaction_session_timeout', '0'), ('idle_session_timeout', '0')
  ) AS settings (name, wanted) USING (name)`;

const TIMESTAMP = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?(?:\+00)?$/;

/** A `Date` would cut the microseconds. Infinity and the years that ISO 8601 lacks keep PostgreSQL's text. */
function parseTimestamp(text: string): string {
  const parts = TIMESTAMP.exec(text);
  return parts ? `${parts[1]}T${parts[2]}.${(parts[3] ?? "").padEnd(3, "0")}Z` : text;
}

const asText: Parser = (text) => text;
const PARSERS = new Map<string, Parser>([
  ["bool", (text) => text === "t"],
  ["int2", Number],
  ["int4", Number],
  ["oid", Number],
  ["float4", Number],
  ["float8", Number],
  ["int8", (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text))],
  ["json", parseJson],
  ["jsonb", parseJson],
  ["bytea", (text) => Buffer.from(text.slice(2), "hex")],
  ["timestamp", parseTimestamp],
  ["timestamptz", parseTimestamp],
]);

/** What turns a type's text form into a value. */
export function parserOf({ name, element }: ValueType): Parser {
  if (!element) return PARSERS.get(name) ?? asText;
  const parseElement = parserOf(element);
  return (text) => parseArray(text, element.delimiter, parseElement);
}

/** Reads such as `{{1,NULL},{"a \"b\"",c}}`. The bounds that may stand before it are passed over. */
function parseArray(text: string, delimiter: string, parseElement: Parser): unknown {
  const open: unknown[][] = [[]];
  for (let at = text.indexOf("{"); at < text.length;) {
    const [character, items] = [text[at], open.at(-1)!];
    const start = at++;
    if (character === "{") {
      open.push([]);
      items.push(open.at(-1));
    } else if (character === "}") open.pop();
    else if (character === '"') {
      while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
      items.push(parseElement(text.slice(start + 1, at++).replace(/\\(.)/gs, "$1")));
    } else if (character !== delimiter) {
      while (at < text.length && text[at] !== delimiter && text[at] !== "}") at++;
      const word = text.slice(start, at);
      items.push(word === "NULL" ? null : parseElement(word));
    }
  }
  return open[0]![0];
}
