import { MillraceError, type JournalBlock, type ReadContext } from "@millrace/shared";
import { decodeLines } from "../text/decode-lines.js";
import { utf8 } from "../text/encoding.js";
import { tuning } from "../tuning.js";

/** The ids of journal blocks. Each block holds whole lines of valid UTF-8, with their breaks, and nothing else. */
export type JournalSplit = readonly string[];

export function totalBytes(items: readonly { readonly bytes: number }[]): number {
  return items.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** The first items that fit the budget, and at least one. */
export function withinBudget<T extends { readonly bytes: number }>(items: readonly T[], budgetBytes: number): T[] {
  let sum = 0;
  const over = items.findIndex(({ bytes }) => (sum += bytes) > budgetBytes && sum > bytes);
  return over < 0 ? [...items] : items.slice(0, over);
}

export function splitsOf(blocks: readonly JournalBlock[]): JournalSplit[] {
  const splits: string[][] = [];
  let lastBytes = Infinity;
  for (const { id, bytes } of blocks) {
    if (lastBytes + bytes > tuning.splitBytes) {
      splits.push([]);
      lastBytes = 0;
    }
    splits.at(-1)?.push(id);
    lastBytes += bytes;
  }
  return splits;
}

export async function* readJournalSplit(ids: JournalSplit, context: ReadContext): AsyncGenerator<string[]> {
  const damaged = (): never => {
    throw new MillraceError(
      "corrupt",
      `Received lines were damaged in the checkpoint store. Restore it from a backup.`,
    );
  };
  for (const block of await context.readBlocks(ids)) {
    yield* decodeLines(Buffer.from(block.buffer, block.byteOffset, block.byteLength), utf8, damaged);
  }
}
