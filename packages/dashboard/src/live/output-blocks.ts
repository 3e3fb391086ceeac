import type { LogEntry } from "@millrace/runtime/rpc";

/** What one process wrote to one stream in one batch. */
export interface OutputBlock extends LogEntry {
  readonly id: number;
}

const BLOCKS = 200;
const CHARACTERS = 64 * 1024;

/** Appends the entries, and drops the oldest text once there is more than the page keeps. */
export function appendOutput(earlier: readonly OutputBlock[], entries: readonly LogEntry[]): OutputBlock[] {
  const blocks = [...earlier];
  for (const entry of entries) {
    const last = blocks.at(-1);
    if (last?.executor === entry.executor && last.stream === entry.stream && last.batch === entry.batch)
      blocks[blocks.length - 1] = { ...last, text: (last.text + entry.text).slice(-CHARACTERS) };
    else blocks.push({ ...entry, id: (last?.id ?? 0) + 1 });
  }
  let room = CHARACTERS;
  const tooOld = blocks.findLastIndex(({ text }) => {
    const full = room <= 0;
    room -= text.length;
    return full;
  });
  return blocks.slice(tooOld + 1).slice(-BLOCKS);
}
