import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { factsOf, isAbsence, unreadable, type FileFacts } from "./file-facts.js";
import { edgesOf, fingerprintOf } from "./fingerprint.js";

/**
 * A regular file, read by offset. Calls are synchronous: they run on the job's own thread, and for small reads a trip
 * through the thread pool costs several times the read.
 */
export class OpenFile {
  private constructor(
    readonly path: string,
    private readonly descriptor: number,
  ) {}

  /** Gives `undefined` if no regular file is there. */
  static open(path: string): OpenFile | undefined {
    let descriptor: number;
    try {
      // Without O_NONBLOCK, opening a named pipe would hang the thread.
      descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      if (isAbsence(error)) return undefined;
      throw unreadable(path, error);
    }
    if (fstatSync(descriptor).isFile()) return new OpenFile(path, descriptor);
    closeSync(descriptor);
    return undefined;
  }

  /** Opens the file if it passes `test`. */
  static openIf(path: string, test: (file: OpenFile) => boolean): OpenFile | undefined {
    const file = OpenFile.open(path);
    let passed = false;
    try {
      passed = file !== undefined && test(file);
      return passed ? file : undefined;
    } finally {
      if (!passed) file?.close();
    }
  }

  facts(): FileFacts {
    try {
      return factsOf(fstatSync(this.descriptor, { bigint: true }));
    } catch (error) {
      throw unreadable(this.path, error);
    }
  }

  /** The bytes from `start` to `end`, or fewer if the file ends before. They go into `buffer`, if that is given. */
  read(start: number, end: number, buffer?: Buffer): Buffer {
    const length = Math.max(0, end - start);
    const bytes = buffer?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    let filled = 0;
    try {
      while (filled < bytes.length) {
        const count = readSync(this.descriptor, bytes, filled, bytes.length - filled, start + filled);
        if (count === 0) break;
        filled += count;
      }
    } catch (error) {
      throw unreadable(this.path, error);
    }
    return bytes.subarray(0, filled);
  }

  fingerprint(start: number, end: number): string {
    return fingerprintOf(edgesOf(start, end).map((edge) => this.read(...edge)));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
