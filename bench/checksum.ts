import { createReadStream, readdirSync } from "node:fs";
import { join } from "node:path";

/** Of a set of lines in any order: their count, and the sums of two 32-bit hashes. */
export class Checksum {
  private lines = 0;
  private first = 0;
  private second = 0;

  add(line: string): void {
    let first = 0x811c9dc5;
    let second = line.length;
    for (let index = 0; index < line.length; index++) {
      const unit = line.charCodeAt(index);
      first = Math.imul(first ^ unit, 0x01000193);
      second = Math.imul(second ^ unit, 0x5bd1e995);
      // Without the shifts, the sums could miss an amount that moved from one key to another.
      first ^= first >>> 13;
      second ^= second >>> 15;
    }
    this.lines++;
    this.first = (this.first + first) >>> 0;
    this.second = (this.second + second) >>> 0;
  }

  toString(): string {
    return `${this.lines}:${[this.first, this.second].map((sum) => sum.toString(16).padStart(8, "0")).join("")}`;
  }
}

/** Of the lines of every file in a folder. */
export async function checksumOfFolder(folder: string, canonical = (line: string) => line): Promise<string> {
  const checksum = new Checksum();
  for (const name of readdirSync(folder)) {
    let rest = "";
    for await (const chunk of createReadStream(join(folder, name), "utf8") as AsyncIterable<string>) {
      const lines = (rest + chunk).split("\n");
      rest = lines.pop()!;
      for (const line of lines) checksum.add(canonical(line));
    }
    if (rest !== "") checksum.add(canonical(rest));
  }
  return checksum.toString();
}
