import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Checksum } from "./checksum.js";
import { batchFileName, fileOfBatch } from "./workloads/batch-files.js";
import { batchCount, recordsIn, type Shape, type Workload } from "./workloads/workload.js";

/** A workload's files at one size, which every engine reads. */
export interface Input {
  readonly workload: Workload;
  readonly shape: Shape;
  /** Holds the batches' files, and nothing else. Their names and their times sort in the order of the batches. */
  readonly folder: string;
  /** Of the state that these files must lead to. */
  readonly checksum: string;
}

/** Few enough that their strings die young. */
const CHUNK_LINES = 2000;

/** Generates the input in a folder under `root`, unless the same code has left the same input there. */
export async function inputFor(workload: Workload, shape: Shape, root: string, signal: AbortSignal): Promise<Input> {
  const folder = join(root, `${workload.name}-${fingerprint(shape)}`);
  const checksumFile = `${folder}.checksum`;
  if (!existsSync(checksumFile) || !existsSync(folder)) {
    for (const path of [checksumFile, folder]) rmSync(path, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(checksumFile, await generate(workload, shape, folder, signal));
  }
  return { workload, shape, folder, checksum: readFileSync(checksumFile, "utf8") };
}

/** Brings the files into the system's cache, so that no engine reads from the disk what the next finds in memory. */
export function cacheInput({ folder }: Input): void {
  for (const name of readdirSync(folder)) readFileSync(join(folder, name));
}

async function generate(workload: Workload, shape: Shape, folder: string, signal: AbortSignal): Promise<string> {
  const batches = batchCount(shape);
  const files = Math.min(batches, shape.fill + (shape.cycle ?? Infinity));
  const readings = new Uint32Array(files);
  for (let batch = 0; batch < batches; batch++) readings[fileOfBatch(batch, shape.fill, files)]!++;
  const maker = workload.lineMaker(shape);
  const firstSecond = Math.floor(Date.now() / 1000) - files;
  for (const [index, times] of readings.entries()) {
    const chunks: Buffer[] = [];
    for (let left = recordsIn(index, shape); left > 0; left -= CHUNK_LINES) {
      let text = "";
      for (let line = Math.min(left, CHUNK_LINES); line > 0; line--) text += maker.next(times);
      chunks.push(Buffer.from(text));
    }
    const file = join(folder, batchFileName(index));
    // Flushed now, so that the first engine does not share the disk with the writing of its input.
    writeFileSync(file, Buffer.concat(chunks), { flush: true });
    utimesSync(file, firstSecond + index, firstSecond + index);
    await setImmediate(undefined, { signal });
  }
  const checksum = new Checksum();
  for (const line of maker.state()) checksum.add(line);
  return checksum.toString();
}

function fingerprint(shape: Shape): string {
  const generators = join(import.meta.dirname, "workloads");
  const hash = createHash("sha256").update(JSON.stringify(shape));
  for (const name of readdirSync(generators).sort()) hash.update(readFileSync(join(generators, name)));
  return hash.digest("hex").slice(0, 12);
}
