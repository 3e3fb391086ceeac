import { copyFileSync, existsSync, linkSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { defineJob, type DStream, type StreamingContext } from "millrace";
import { batchFileName, fileOfBatch } from "../workloads/batch-files.js";

/**
 * A job that takes exactly one file in each batch: each batch's last output puts the next file into the watched folder.
 * That output also counts the stream that the pipeline returns. With the default interval, no batch waits for its tick.
 */
export function defineFedJob<T>(
  pipeline: (lines: DStream<string>, ssc: StreamingContext, batches: number) => DStream<T>,
  batchInterval = 1,
): unknown {
  return defineFedJobOver((ssc, folder) => ssc.textFileStream(folder), pipeline, batchInterval);
}

/** The same with another file source. */
export function defineFedJobOver<Input, T>(
  read: (ssc: StreamingContext, folder: string) => DStream<Input>,
  pipeline: (records: DStream<Input>, ssc: StreamingContext, batches: number) => DStream<T>,
  batchInterval = 1,
): unknown {
  const params = {
    files: { description: "folder with the batches' files" },
    watched: { description: "folder that holds a link to the first file" },
    batches: { description: "how many batches get a file", default: 0 },
    fill: { description: "how many files are never read twice", default: 0 },
  };
  return defineJob({ name: "bench", batchInterval, params }, (ssc, { files, watched, batches, fill }) => {
    const fileCount = readdirSync(files).length;
    pipeline(read(ssc, watched), ssc, batches).foreachRDD(async (rdd, { id }) => {
      await rdd.count();
      const next = join(watched, batchFileName(id));
      // A batch that is tried again finds the file in place.
      if (id >= batches || existsSync(next)) return;
      // A second link would be known for a file that has been read.
      const place = id < fileCount ? linkSync : copyFileSync;
      place(join(files, batchFileName(fileOfBatch(id, fill, fileCount))), next);
      if (id >= 2) rmSync(join(watched, batchFileName(id - 2)), { force: true });
    });
  });
}
