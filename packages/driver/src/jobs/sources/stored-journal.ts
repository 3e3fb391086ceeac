import { toFrame } from "@millrace/codec";
import type { Journal, JournalBlob, JournalBlock, Named } from "@millrace/shared";
import type { ManifestWriter } from "../manifest-writer.js";

/** Keeps what a receiver has taken in, such as a socket's lines, in the store until a batch has read it. */
export class StoredJournal implements Journal {
  private static appended = 0;
  /** The size of each block that no commit has consumed, by its blob's name, oldest first. */
  private readonly blockBytes: Map<string, number>;
  private sequence: number;
  private gate: Promise<void> | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly source: string,
    stored: readonly Named<JournalBlob>[],
  ) {
    this.blockBytes = new Map(stored.map(({ name, bytes }) => [name, bytes]));
    this.sequence = stored.at(-1)?.sequence ?? 0;
  }

  get size(): number {
    return this.blockBytes.size;
  }

  /** Makes appends wait, in their order, until `gate` resolves. */
  waitFor(gate: Promise<void>): void {
    this.gate = gate;
  }

  async append(bytes: Uint8Array): Promise<void> {
    const name = `${this.manifest.id}-in-${++StoredJournal.appended}`;
    const info: JournalBlob = { kind: "journal", source: this.source, sequence: ++this.sequence, bytes: bytes.length };
    const contents = new Map([[name, toFrame([bytes])]]);
    await this.gate;
    await this.manifest.write({ blobs: [[name, info]], contents });
    this.blockBytes.set(name, info.bytes);
  }

  blocks(): JournalBlock[] {
    return [...this.blockBytes].map(([id, bytes]) => ({ id, bytes }));
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) this.blockBytes.delete(id);
  }
}
