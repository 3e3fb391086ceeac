import type { JournalBlock, LedgerChange, ReceiverLedger } from "@millrace/shared";
import { Types } from "../catalog.js";
import type { Session } from "../session.js";
import { BlockBuilder, type Frame } from "./change-block.js";

/**
 * What follows a block. After a `part` comes more of the same transaction. A `pause` lies within a large snapshot, and a
 * batch may stop there. An `end` completes the blocks before it, and is stored together with the position that it reaches.
 */
export type Ending = "part" | "pause" | "end";
type Note = { readonly ending: Ending; readonly bytes: number };

/** Its bytes are those before compression. */
export interface ChangeBlock extends JournalBlock {
  readonly ending: Ending;
}

/** The journal's blocks up to the last `end`, and the rest, which no batch may read yet. */
export function blocksIn(ledger: ReceiverLedger): { complete: ChangeBlock[]; incomplete: ChangeBlock[] } {
  const blocks = ledger.blocks().map(({ id, note }) => ({ id, ...(note as Note) }));
  const end = blocks.findLastIndex(({ ending }) => ending === "end") + 1;
  return { complete: blocks.slice(0, end), incomplete: blocks.slice(end) };
}

/** The server sends an unfinished transaction again from its start, and an unfinished snapshot is taken anew. */
export async function dropIncomplete(ledger: ReceiverLedger): Promise<void> {
  const drop = blocksIn(ledger).incomplete.map(({ id }) => id);
  if (drop.length > 0) await ledger.record({ drop });
}

/** Stores what one connection receives, in order. Once a block fails, no later one is stored. */
export class ChangeJournal {
  /** The size of the blocks that wait for the store. */
  unstoredBytes = 0;
  /** Whether blocks were cut since the last `end`. */
  hasParts = false;
  /** Settles when all that was cut so far is stored. */
  stored: Promise<void> = Promise.resolve();
  private block = new BlockBuilder();
  private readonly types = new Types();

  constructor(
    private readonly ledger: ReceiverLedger,
    /** To look up types. It must not be busy for long. */
    private readonly catalog: Session,
  ) {}

  /** The size of the block that is being filled. */
  get bytes(): number {
    return this.block.bytes;
  }

  add(frame: Frame<number>): void {
    this.block.add(frame);
  }

  /** Ends the block that is being filled, and stores it behind the others. A failure shows in `stored`. */
  cut(ending: Ending, advance: LedgerChange["advance"] = []): void {
    const { block } = this;
    const { bytes } = block;
    const isNeeded = bytes > 0 || this.hasParts;
    if (isNeeded) this.block = new BlockBuilder();
    this.hasParts = ending !== "end";
    this.unstoredBytes += bytes;
    this.stored = this.stored.then(async () => {
      if (!isNeeded) return this.ledger.record({ advance });
      await this.types.learn(this.catalog, block.typeIds);
      const note: Note = { ending, bytes };
      await this.ledger.record({ advance, append: { bytes: await block.finish(this.types), note } });
      this.unstoredBytes -= bytes;
    });
    this.stored.catch(() => {});
  }

  /** Waits for the blocks that were cut, and lets no later one be stored. */
  async close(): Promise<void> {
    const { stored } = this;
    this.stored = Promise.reject(new Error("The journal is closed."));
    await Promise.allSettled([stored, this.stored]);
  }
}
