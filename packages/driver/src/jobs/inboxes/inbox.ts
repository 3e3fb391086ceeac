import { limits, MillraceError, type Schema } from "@millrace/shared";
import type { ManifestWriter, PendingChange } from "../manifest-writer.js";
import type { StoredJournal } from "../sources/stored-journal.js";
import { SentIds } from "./sent-ids.js";

/** A batch takes whole blocks, so they are small enough to fit a small budget. */
const BLOCK_BYTES = 256 * 1024;

/** A send whose records have been checked, and wait for the next write. */
export interface Accepted {
  readonly records: Buffer;
  readonly id: SendId | undefined;
}

export interface SendId {
  readonly entry: Buffer;
  readonly automatic: boolean;
}

/** One inbox on the driver: what waits to be written, how full it is, and which ids it has seen. */
export class Inbox {
  readonly givenIds: SentIds;
  readonly automaticIds: SentIds;
  /** The size of the sends that were let in and are not in the store yet. */
  unstoredBytes = 0;
  private accepted: Accepted[] = [];

  constructor(
    private readonly name: string,
    readonly schema: Schema | undefined,
    readonly journal: StoredJournal,
    manifest: ManifestWriter,
  ) {
    this.givenIds = new SentIds(manifest, name, limits.idKeptMs);
    this.automaticIds = new SentIds(manifest, name, limits.automaticIdKeptMs);
  }

  get isFull(): boolean {
    return this.journal.bytes + this.unstoredBytes >= limits.inboxBytes || this.journal.size >= limits.inboxBlocks;
  }

  hasSeen({ entry, automatic }: SendId, now: number): boolean {
    return (automatic ? this.automaticIds : this.givenIds).has(entry, now);
  }

  hasExpiredIds(now: number): boolean {
    return this.givenIds.hasExpiredRuns(now) || this.automaticIds.hasExpiredRuns(now);
  }

  accept(send: Accepted): void {
    if (send.id?.automatic === false && this.givenIds.count >= limits.inboxIds) {
      throw new MillraceError(
        "refused",
        `The inbox "${this.name}" holds ${limits.inboxIds} ids of the last 24 hours, which is the limit. ` +
          `Put more records in each send, or send without an id.`,
      );
    }
    this.accepted.push(send);
  }

  /** The changes that store all that was accepted so far. */
  takeChanges(now: number): PendingChange[] {
    const sends = this.accepted;
    this.accepted = [];
    const blocks: Buffer[][] = [];
    let room = 0;
    for (const { records } of sends) {
      if (records.length > room) {
        blocks.push([]);
        room = BLOCK_BYTES;
      }
      blocks.at(-1)!.push(records);
      room -= records.length;
    }
    const entries = (automatic: boolean): Buffer[] =>
      sends.flatMap(({ id }) => (id?.automatic === automatic ? [id.entry] : []));
    return [
      ...blocks.map((parts) => this.journal.changeToAppend(parts)),
      this.givenIds.add(entries(false), now),
      this.automaticIds.add(entries(true), now),
    ];
  }
}
