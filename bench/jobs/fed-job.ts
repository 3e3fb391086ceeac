import { existsSync, linkSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { defineJob, type DStream } from "millrace";

/**
 * A job that takes exactly one file in each batch, with no wait between batches: the interval is 1 ms, and each batch's
 * output links the next file into the watched folder. The pipeline gives one result for each record.
 */
export function defineFedJob<T>(pipeline: (lines: DStream<string>) => DStream<T>): unknown {
  const params = {
    files: { description: "folder with one file for each batch" },
    watched: { description: "folder that holds a link to the first file" },
    holdAt: { description: "the batch that waits before its commit, until the file `release` exists", default: 0 },
    release: { description: "path of that file" },
  };
  return defineJob({ name: "bench", batchInterval: 1, params }, (ssc, { files, watched, holdAt, release }) => {
    const names = readdirSync(files).sort();
    const results = pipeline(ssc.textFileStream(watched));
    results.foreachRDD(async (rdd, { id }) => {
      console.log(`output ${id} ${await rdd.count()}`);
      if (id === holdAt) while (!existsSync(release)) await setTimeout(10);
      const next = names[id];
      // A batch that is tried again finds the link in place.
      if (next !== undefined && !existsSync(join(watched, next))) linkSync(join(files, next), join(watched, next));
    });
    // This shows a batch only once it is committed, so its header marks the batch's end.
    results.print(1);
  });
}
