import { KeyedEntries } from "./keyed-entries.js";

/** Entries whose changes during one call of a user's function can be taken back. Each object that it reads is copied. */
export class UndoableEntries extends KeyedEntries {
  /** What each entry that the call has used held before it. `undefined` between calls. */
  private before: Map<number, { readonly value: unknown } | undefined> | undefined;

  /** Runs `call`, and if that throws, puts the entries back as they were. */
  allOrNothing(call: () => void): void {
    const before = (this.before = new Map<number, { readonly value: unknown } | undefined>());
    try {
      call();
    } catch (thrown) {
      for (const [id, entry] of before) {
        if (entry) super.set(id, entry.value);
        else if (this.has(id)) super.remove(id);
      }
      throw thrown;
    } finally {
      this.before = undefined;
    }
  }

  override get(id: number): unknown {
    this.note(id);
    return super.get(id);
  }

  override set(id: number, value: unknown): void {
    this.note(id);
    super.set(id, value);
  }

  override remove(id: number): void {
    this.note(id);
    super.remove(id);
  }

  private note(id: number): void {
    if (this.before?.has(id) === false) this.before.set(id, this.has(id) ? { value: this.copy(id) } : undefined);
  }
}
