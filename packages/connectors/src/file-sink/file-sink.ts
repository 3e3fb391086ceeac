import { formatRecord, MillraceError, type Sink, type SinkBatch } from "@millrace/shared";
import { pathAddress } from "../files/path-address.js";
import { jsonText } from "../json-text.js";
import { BatchFolder } from "./batch-folder.js";

/** Spark's layout: a folder `prefix-TIME.suffix` for each batch, with each record as `print` shows it. */
export function textFilesSink(prefix: string, suffix = ""): Sink<unknown> {
  if (typeof suffix !== "string" || /[/\\\0]/.test(suffix)) {
    throw new MillraceError("usage", `the suffix is text without a slash, such as "txt".`);
  }
  return fileSink("saveAsTextFiles", prefix, suffix === "" ? "" : `.${suffix}`, "", formatRecord);
}

export function jsonLinesSink(prefix: string): Sink<unknown> {
  return fileSink("saveAsJsonLines", prefix, "", ".jsonl", jsonText);
}

function fileSink(
  kind: string,
  prefix: string,
  folderEnding: string,
  partEnding: string,
  format: (record: unknown) => string,
): Sink<unknown, string> {
  if (typeof prefix !== "string" || prefix.includes("\0") || /^[a-z][a-z0-9]+:\/\//i.test(prefix)) {
    throw new MillraceError("usage", `the prefix is a path, such as "out/counts". Mount other storage as a folder.`);
  }
  const folderOf = (batch: SinkBatch): BatchFolder =>
    new BatchFolder(`${prefix}${prefix === "" ? "" : "-"}${batch.time}${folderEnding}`, batch);
  return {
    kind,
    address: pathAddress(`${prefix}-TIME${folderEnding}`),
    write: (records, partition) => folderOf(partition).stage(linesOf(records, format)),
    commit: (parts, batch) => folderOf(batch).publish(parts, partEnding),
  };
}

const chunkCharacters = 256 * 1024;

function* linesOf(records: readonly unknown[], format: (record: unknown) => string): Generator<string> {
  let text = "";
  for (const record of records) {
    text += `${format(record)}\n`;
    if (text.length < chunkCharacters) continue;
    yield text;
    text = "";
  }
  yield text;
}
