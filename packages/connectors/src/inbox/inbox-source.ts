import {
  checkSchema,
  SEND_HEADER_BYTES,
  type EngineReadContext,
  type InboxSource,
  type Journal,
  type SourceRange,
} from "@millrace/shared";
import { splitsOf, totalBytes, withinBudget, type JournalSplit } from "../journal/journal-splits.js";

/** The records that applications send. The driver checks them and puts them in the journal, which is all that this reads. */
export function inboxSource(schema: unknown): InboxSource {
  checkSchema(schema);
  return {
    kind: "inbox",
    inbox: { schema },
    open: ({ journal }) => ({ plan: ({ budgetBytes }) => planBlocks(journal, budgetBytes) }),
    read: readSends,
  };
}

function planBlocks(journal: Journal, budgetBytes: number): SourceRange<JournalSplit> {
  const blocks = journal.blocks();
  const taken = withinBudget(blocks, budgetBytes);
  const bytes = totalBytes(taken);
  const lagBytes = totalBytes(blocks) - bytes;
  const consumes = taken.map(({ id }) => id);
  return { splits: splitsOf(taken), advance: [], consumes, bytes, drained: lagBytes === 0, lagBytes };
}

async function* readSends(ids: JournalSplit, context: EngineReadContext): AsyncGenerator<unknown[]> {
  for (const block of await context.readBlocks(ids)) {
    const view = new DataView(block.buffer, block.byteOffset, block.byteLength);
    const sends: unknown[][] = [];
    for (let at = 0; at < block.length;) {
      const start = at + SEND_HEADER_BYTES;
      at = start + view.getUint32(at, true);
      sends.push(context.decode!(block.subarray(start, at)) as unknown[]);
    }
    yield sends.flat();
  }
}
