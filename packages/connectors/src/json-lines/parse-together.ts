// Short lines parse faster as one array. That saves the fixed cost of a call for each line, and V8 expects each object in
// an array to have the keys of the one before.
import { utf8, type Encoding } from "../text/encoding.js";
import { tuning } from "../tuning.js";

/** For longer lines, joining costs more than it saves. */
const shortLineChars = 400;
const objectsInOneLine = /\}[ \t]*,[ \t]*\{/;
const loneCr = /\r(?!\n)/;

/**
 * Gives the object on each line of `text`, which was decoded from `bytes`. Gives `undefined` if the lines must be parsed
 * one by one.
 *
 * The array could be valid though its lines are not, if a value spanned two lines and another line held two values. But
 * no line here has a comma between two objects. So if all items are objects, only line breaks lie between them, and if
 * there are as many items as lines, every line break does.
 */
export function parseTogether(text: string, bytes: Buffer, encoding: Encoding): unknown[] | undefined {
  if (text[0] !== "{" || text.indexOf("\n") > shortLineChars || objectsInOneLine.test(text)) return undefined;
  if (text.includes("\r") && loneCr.test(text)) return undefined;
  const ascii = encoding === utf8 && text.length === bytes.length ? bytes : undefined;
  const { json, lineCount } = arrayOf(text.endsWith("\n") ? text.slice(0, -1) : text, ascii);
  try {
    const items = JSON.parse(json) as unknown[];
    return items.length === lineCount && items.every(isObject) ? items : undefined;
  } catch {
    return undefined;
  }
}

let scratch: Buffer | undefined;

/** The lines as a JSON array. If their `ascii` bytes are given, it is built from those, which is several times faster. */
function arrayOf(lines: string, ascii: Buffer | undefined): { json: string; lineCount: number } {
  scratch ??= Buffer.allocUnsafe(2 * tuning.decodeBytes);
  if (ascii === undefined || ascii.length + 2 > scratch.length) {
    const parts = lines.split("\n");
    return { json: `[${parts.join(",")}]`, lineCount: parts.length };
  }
  let lineCount = 1;
  scratch[0] = 0x5b;
  ascii.copy(scratch, 1);
  for (let at = lines.indexOf("\n"); at >= 0; at = lines.indexOf("\n", at + 1), lineCount++) scratch[at + 1] = 0x2c;
  scratch[lines.length + 1] = 0x5d;
  return { json: scratch.toString("latin1", 0, lines.length + 2), lineCount };
}

function isObject(item: unknown): boolean {
  return typeof item === "object" && item !== null && !Array.isArray(item);
}
