import type { BadInput, EngineReadContext } from "@millrace/shared";
import type { Encoding } from "../text/encoding.js";
import { nulWarning } from "../text/nul-runs.js";
import { badRecord, invalidBytes } from "./file-errors.js";

/** Deals with what is wrong in the files of one split: it fails the read, or skips the input if the job says so. */
export class FlawReporter {
  constructor(private readonly context: EngineReadContext) {}

  get skips(): boolean {
    return this.context.skip !== undefined;
  }

  badInput(input: BadInput): void {
    if (this.context.skip === undefined) throw input.error;
    this.context.skip(input);
  }

  invalidLine(file: string, line: number, bytes: Buffer, encoding: Encoding, wholeRecord?: string): void {
    const record = wholeRecord ?? encoding.decodeLoosely(bytes).replace(/\r?\n$|\r$/, "");
    this.badInput({ record, error: invalidBytes(file, line, bytes, encoding), file, line });
  }

  badRecord(file: string, line: number, record: string, problem: string): void {
    this.badInput({ record, error: badRecord(file, line, record, problem, this.skips), file, line });
  }

  droppedNuls(file: string, bytes: number): void {
    this.warn(nulWarning(file, bytes));
  }

  warn(message: string): void {
    this.context.warn?.(message);
  }
}
