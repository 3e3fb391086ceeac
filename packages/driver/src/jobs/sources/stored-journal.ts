import { toFrame } from "@millrace/codec";
import type { Journal, JournalBlob, JournalBlock, Json, Named } from "@millrace/shared";
import type { ManifestWriter, PendingChange } from "../manifest-writer.js";

type NotedBlock = JournalBlock & { readonly note?: Json };

/** Keeps what a receiver has taken in, such as a socket's lines, in the store until a batch has read it. */
export class StoredJournal implements Journal {
  private static appended = 0;
  /** The size of all blocks that no commit has consumed. */
  bytes = 0;
  /** The block that was stored last. It may have been consumed since. */
  newest: string | undefined;
  /** Each block that no commit has consumed, by its blob's name, oldest first. */
  private readonly unread = new Map<string, NotedBlock>();
  private sequence: number;
  private gate: Promise<void> | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly source: string,
    stored: readonly Named<JournalBlob>[],
  ) {
    for (const { name, ...info } of stored) this.add(name, info);
    this.sequence = stored.at(-1)?.sequence ?? 0;
  }

  get size(): number {
    return this.unread.size;
  }

  /** Makes appends wait, in their order, until `gate` resolves. */
  waitFor(gate: Promise<void>): void {
    this.gate = gate;
  }

  has(id: string): boolean {
    return this.unread.has(id);
  }

  async append(bytes: Uint8Array): Promise<void> {
    const change = this.changeToAppend([bytes]);
    await this.gate;
    await this.manifest.write(change);
    change.applied();
  }

  /** Makes one block of `parts`, for a caller that writes it together with other changes. */
  changeToAppend(parts: readonly Uint8Array[], note?: Json): PendingChange {
    const name = `${this.manifest.id}-in-${++StoredJournal.appended}`;
    const bytes = parts.reduce((sum, part) => sum + part.length, 0);
    const info: JournalBlob = { kind: "journal", source: this.source, sequence: ++this.sequence, bytes, note };
    return {
      blobs: [[name, info]],
      contents: new Map([[name, toFrame(parts)]]),
      applied: () => this.add(name, info),
    };
  }

  blocks(): NotedBlock[] {
    return [...this.unread.values()];
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) {
      this.bytes -= this.unread.get(id)?.bytes ?? 0;
      this.unread.delete(id);
    }
  }

  private add(id: string, { bytes, note }: JournalBlob): void {
    this.unread.set(id, note === undefined ? { id, bytes } : { id, bytes, note });
    this.bytes += bytes;
    this.newest = id;
  }
}
