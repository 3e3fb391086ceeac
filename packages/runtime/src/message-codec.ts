import { asBuffer, joinBytes } from "@millrace/codec";
import type { Command, Report } from "@millrace/shared";
import { Packr } from "msgpackr";

/** msgpackr's "records" are off, because it would compile a new reader for each shape of object in every message. */
const packr = new Packr({ useRecords: false });

export function encodeMessage(message: Command | Report): Buffer<ArrayBuffer> {
  return joinBytes([packr.pack(message)]);
}

export function decodeMessage<Message extends Command | Report>(bytes: Uint8Array): Message {
  return packr.unpack(asBuffer(bytes)) as Message;
}
