import { asBuffer, type ValueCodec } from "@millrace/codec";
import {
  fitSchema,
  messageOf,
  MillraceError,
  preview,
  SEND_HEADER_BYTES,
  UnstorableError,
  type Schema,
  type Send,
} from "@millrace/shared";
import { recordsOfJson } from "./json-body.js";

/**
 * Reads a send's records and checks them, so that the sender hears of a bad one and no batch ever meets it. Gives them
 * as they go into a block of the journal.
 */
export async function checkRecords(send: Send, schema: Schema | undefined, codec: ValueCodec): Promise<Buffer> {
  const records =
    send.form === "values" ? decodeValues(send.body, codec) : recordsOfJson(send.body, send.form === "json-lines");
  const refusal = (index: number, problem: string): MillraceError =>
    new MillraceError(
      "usage",
      `Record ${index + 1} of ${records.length} for the inbox "${send.inbox}" ${problem}. None of them was stored. ` +
        `The record is ${preview(records[index])}`,
    );
  const values = schema ? [] : records;
  for (let index = 0; schema && index < records.length; index++) {
    let fit = fitSchema(schema, records[index]);
    if (fit instanceof Promise) fit = await fit;
    if (fit.problem !== undefined) throw refusal(index, `does not fit its schema: ${fit.problem}`);
    values.push(fit.value);
  }
  try {
    return withLength(codec.encodeList(values));
  } catch (error) {
    if (!(error instanceof UnstorableError)) throw error;
    throw refusal(codec.firstUnstorable(values), `cannot be stored: ${error.message}`);
  }
}

function decodeValues(body: Uint8Array, codec: ValueCodec): unknown[] {
  try {
    const records = codec.decode(asBuffer(body));
    if (Array.isArray(records)) return records;
    throw new Error("they are not a list");
  } catch (error) {
    throw new MillraceError("usage", `The records cannot be decoded: ${messageOf(error).slice(0, 200)}.`);
  }
}

function withLength(list: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(SEND_HEADER_BYTES + list.length);
  bytes.writeUInt32LE(list.length);
  bytes.set(list, SEND_HEADER_BYTES);
  return bytes;
}
