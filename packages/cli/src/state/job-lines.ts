import { crc32 } from "node:zlib";
import type { StoredBlob } from "@millrace/checkpoint";
import { joinBytes } from "@millrace/codec";
import { NotState, parseExactly, type CheckpointIndex } from "@millrace/driver";
import { toPieces } from "@millrace/runtime/rpc";
import { MillraceError } from "@millrace/shared";
import type { ImportFile } from "./import-file.js";

/**
 * A whole job as JSON lines, which survive pipes and editors that would change bytes. Each is a piece of the
 * checkpoint's index or of a blob. Its checksum also covers all earlier lines, so a missing line is noticed too.
 */
interface JobLine {
  readonly blob: string;
  readonly last: boolean;
  readonly crc32: number;
  readonly data: string;
}

export async function* jobLines(blobs: AsyncIterable<StoredBlob>): AsyncGenerator<string> {
  let sum = 0;
  for await (const { name: blob, bytes } of blobs) {
    for (const { data, last } of toPieces(bytes)) {
      sum = crc32(data, sum);
      yield `${JSON.stringify({ blob, last, crc32: sum, data: data.toString("base64") } satisfies JobLine)}\n`;
    }
  }
}

/** The inverse of `jobLines`: yields the checkpoint's index, and then each blob. */
export async function* jobItems(file: ImportFile): AsyncGenerator<Uint8Array> {
  const pieces: Buffer[] = [];
  let sum = 0;
  let blobsLeft: number | undefined;
  for await (const lines of file.lines()) {
    for (const text of lines) {
      const line = parse(file, text);
      const data = Buffer.from(line.data, "base64");
      sum = crc32(data, sum);
      if (sum !== line.crc32)
        throw file.badLine("it was changed, or the line before it is missing. Export the job again");
      pieces.push(data);
      if (!line.last) continue;
      const item = joinBytes(pieces.splice(0));
      blobsLeft =
        blobsLeft === undefined ? (JSON.parse(item.toString()) as CheckpointIndex).blobs.length : blobsLeft - 1;
      yield item;
    }
  }
  if (blobsLeft === 0 && pieces.length === 0) return;
  const problem = sum === 0 ? "is empty" : "ends too early";
  throw new MillraceError("input", `The job in ${file.name} ${problem}. Export it again. Nothing was changed.`);
}

function parse(file: ImportFile, text: string): JobLine {
  let line: Partial<JobLine & { key: unknown }> | null;
  try {
    line = parseExactly(text) as typeof line;
  } catch (error) {
    throw error instanceof NotState ? file.badLine(error.message) : error;
  }
  if (typeof line?.data === "string" && typeof line.last === "boolean") return line as JobLine;
  throw file.badLine(
    line?.key === undefined
      ? "it is not what `millrace state export NAME` prints"
      : "it is a key of one operator. Name the operator before the file",
  );
}
