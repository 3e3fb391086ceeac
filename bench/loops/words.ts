import { runLoop } from "./run-loop.js";
import { forEachLine, increase } from "./scan.js";

const counts = new Map<string, number>();

function count(line: string): void {
  for (const word of line.split(" ")) increase(counts, word, 1);
}

runLoop(
  (text) => forEachLine(text, count),
  () => counts,
);
