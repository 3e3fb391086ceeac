import { toFrame } from "@millrace/codec";
import type { Journal, JournalBlob, JournalBlock, Named } from "@millrace/shared";
import type { ManifestWriter, PendingChange } from "../manifest-writer.js";

/** Keeps what a receiver has taken in, such as a socket's lines, in the store until a batch has read it. */
export class StoredJournal implements Journal {
  private static appended = 0;
  /** The size of all blocks that no commit has consumed. */
  bytes = 0;
  /** The block that was stored last. It may have been consumed since. */
  newest: string | undefined;
  /** The size of each block that no commit has consumed, by its blob's name, oldest first. */
  private readonly blockBytes = new Map<string, number>();
  private sequence: number;
  private gate: Promise<void> | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly source: string,
    stored: readonly Named<JournalBlob>[],
  ) {
    for (const { name, bytes } of stored) this.note(name, bytes);
    this.sequence = stored.at(-1)?.sequence ?? 0;
  }

  get size(): number {
    return this.blockBytes.size;
  }

  /** Makes appends wait, in their order, until `gate` resolves. */
  waitFor(gate: Promise<void>): void {
    this.gate = gate;
  }

  has(id: string): boolean {
    return this.blockBytes.has(id);
  }

  async append(bytes: Uint8Array): Promise<void> {
    const change = this.changeToAppend([bytes]);
    await this.gate;
    await this.manifest.write(change);
    change.applied();
  }

  /** Makes one block of `parts`, for a caller that writes it together with other changes. */
  changeToAppend(parts: readonly Uint8Array[]): PendingChange {
    const name = `${this.manifest.id}-in-${++StoredJournal.appended}`;
    const bytes = parts.reduce((sum, part) => sum + part.length, 0);
    const info: JournalBlob = { kind: "journal", source: this.source, sequence: ++this.sequence, bytes };
    return {
      blobs: [[name, info]],
      contents: new Map([[name, toFrame(parts)]]),
      applied: () => this.note(name, bytes),
    };
  }

  blocks(): JournalBlock[] {
    return [...this.blockBytes].map(([id, bytes]) => ({ id, bytes }));
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) {
      this.bytes -= this.blockBytes.get(id) ?? 0;
      this.blockBytes.delete(id);
    }
  }

  private note(id: string, bytes: number): void {
    this.blockBytes.set(id, bytes);
    this.bytes += bytes;
    this.newest = id;
  }
}
