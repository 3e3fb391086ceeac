import { isError } from "@millrace/shared";
import type { OpenFile } from "../files/open-file.js";
import { Inflater } from "./inflater.js";

/** Deflate expands about 1,000 times at most, so a step holds at most 32 MiB of text. */
const stepBytes = 32 * 1024;

/** Inflates a gzip file from its start, a step at a time, as far as it is undamaged. */
export class GzipSteps {
  /** How many compressed bytes have been taken. */
  offset = 0;
  /** zlib's error, once damage has been met. No text follows it. */
  damage: unknown;
  private inflater = new Inflater();

  /** Moves towards `end`, and gives the text on the way. */
  async step(file: OpenFile, end: number): Promise<Buffer[]> {
    const start = this.offset;
    this.offset = this.damage ? end : Math.min(end, start + stepBytes);
    if (this.damage) return [];
    try {
      return await this.inflater.push(file.read(start, this.offset));
    } catch (error) {
      if (!isZlibError(error)) throw error;
      this.damage = error;
      return this.textBeforeDamage(file, start);
    }
  }

  /** Gives zlib's error unless the gzip stream is complete at this offset. No step can follow. */
  async end(): Promise<unknown> {
    return this.damage ?? (await this.inflater.end().catch((error: unknown) => error));
  }

  close(): void {
    this.inflater.close();
  }

  /** zlib withholds the text of a step that fails. So that step is repeated in smaller ones, and then byte by byte. */
  private async textBeforeDamage(file: OpenFile, start: number): Promise<Buffer[]> {
    const texts: Buffer[] = [];
    let good = start;
    for (const size of [256, 1]) {
      this.inflater.close();
      this.inflater = new Inflater();
      try {
        for (let at = 0; at < good; at += stepBytes) {
          await this.inflater.push(file.read(at, Math.min(good, at + stepBytes)));
        }
        for (; good < this.offset; good += size) {
          texts.push(...(await this.inflater.push(file.read(good, Math.min(this.offset, good + size)))));
        }
      } catch (error) {
        if (!isZlibError(error)) throw error;
      }
    }
    return texts;
  }
}

function isZlibError(error: unknown): boolean {
  return isError(error) && "code" in error && String(error.code).startsWith("Z_");
}
