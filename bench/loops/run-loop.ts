import { appendFileSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";

const WRITE_CHARACTERS = 1 << 20;

/** Gives each input file to `batch`, which returns its count of records, and then writes the state out. */
export function runLoop(batch: (text: string) => number, state: () => Iterable<readonly [unknown, unknown]>): void {
  const [inputFolder, stateFolder] = process.argv.slice(2) as [string, string];
  for (const name of readdirSync(inputFolder).sort()) {
    writeSync(1, `batch ${batch(readFileSync(join(inputFolder, name), "utf8"))}\n`);
  }
  const stateFile = join(stateFolder, "state");
  let lines = "";
  for (const [key, value] of state()) {
    lines += `${JSON.stringify({ key, value })}\n`;
    if (lines.length < WRITE_CHARACTERS) continue;
    appendFileSync(stateFile, lines);
    lines = "";
  }
  appendFileSync(stateFile, lines);
}
