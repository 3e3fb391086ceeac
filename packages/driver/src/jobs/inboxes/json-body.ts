import { isUtf8 } from "node:buffer";
import { limits, messageOf, MillraceError, parseJson, preview } from "@millrace/shared";

/**
 * The records of an HTTP request: one JSON value, an array of them, or a value on each line. With `asLines`, a single
 * line that is an array is one record.
 */
export function recordsOfJson(body: Uint8Array, asLines: boolean): unknown[] {
  if (!isUtf8(body)) throw refusal("The body is not valid UTF-8");
  const text = new TextDecoder().decode(body);
  if (text.trim() === "") throw refusal("The body is empty");
  if (asLines) return parseLines(text, undefined);
  try {
    const value = parseJson(text, limits.sentDigits);
    return Array.isArray(value) ? value : [value];
  } catch (error) {
    return parseLines(text, error);
  }
}

/** If not even the first line is JSON, the body was probably meant as one value, so `asWhole` is the better cause. */
function parseLines(text: string, asWhole: unknown): unknown[] {
  const records: unknown[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    try {
      if (line.trim() !== "") records.push(parseJson(line, limits.sentDigits));
    } catch (error) {
      if (asWhole !== undefined && records.length === 0) throw refusal(`The body is not JSON (${messageOf(asWhole)})`);
      throw refusal(`Line ${index + 1}, ${preview(line)}, is not JSON (${messageOf(error)})`);
    }
  }
  return records;
}

function refusal(problem: string): MillraceError {
  return new MillraceError(
    "usage",
    `${problem}. Nothing was stored. Send a JSON value, an array of them, or JSON lines.`,
  );
}
