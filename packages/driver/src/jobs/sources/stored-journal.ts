import { toFrame } from "@millrace/codec";
import type { Journal, JournalBlob, JournalBlock, Named } from "@millrace/shared";
import type { ManifestWriter } from "../manifest-writer.js";

/** Keeps a receiver's blocks as blobs of the job, each one frame. */
export class StoredJournal implements Journal {
  private static appended = 0;
  private readonly held: Map<string, number>;
  private sequence: number;
  private gate: Promise<void> | undefined;

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly source: string,
    stored: readonly Named<JournalBlob>[],
  ) {
    this.held = new Map(stored.map(({ name, bytes }) => [name, bytes]));
    this.sequence = stored.at(-1)?.sequence ?? 0;
  }

  get size(): number {
    return this.held.size;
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
    this.held.set(name, info.bytes);
  }

  blocks(): JournalBlock[] {
    return [...this.held].map(([id, bytes]) => ({ id, bytes }));
  }

  forget(ids: readonly string[]): void {
    for (const id of ids) this.held.delete(id);
  }
}
