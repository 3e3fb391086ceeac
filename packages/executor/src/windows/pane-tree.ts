/** Merges two partial results, the earlier one first, into a new one. */
export type MergePanes = (earlier: Buffer, later: Buffer) => Buffer;

interface Slot {
  /** The batch's number, counted from the job's first. A batch stored under another interval may have a fraction. */
  readonly position: number;
  /** The partial results of this batch and the `span - 1` slots after it, merged. */
  merged: Buffer;
  span: number;
}

/** About what a slot and its buffer take, beyond the buffer's contents. */
export const BUFFER_OVERHEAD_BYTES = 256;

/**
 * The batches of one shard of a reducing window, merged so that a few pieces make up the whole window.
 *
 * Batches are merged in pairs, the pairs in fours, and so on. Each such group starts at a multiple of its size. The
 * batches 3 to 12, for example, are the pieces 3, 4-7, 8-11 and 12. So a window of n batches has at most about
 * 2 log2(n) pieces, and each new batch needs one merge on average.
 *
 * The groups depend on the batches' positions alone, and not on when the tree was built. That matters because
 * floating-point addition is not quite associative: a tree that is loaded after a crash must give the very same sums.
 *
 * A merged group replaces its first half. That half is never needed again, because a window that no longer holds the
 * whole group has lost its first batch. So the tree has just one slot for each batch that had data.
 */
export class PaneTree {
  memoryBytes = 0;
  private readonly slots: Slot[] = [];

  /** `position` must be later than that of every batch added before. */
  add(position: number, partials: Buffer): void {
    this.slots.push({ position, merged: partials, span: 1 });
    this.memoryBytes += partials.length + BUFFER_OVERHEAD_BYTES;
  }

  /** Forgets the batches up to and including `position`. */
  dropThrough(position: number): void {
    const { slots } = this;
    let count = 0;
    while (count < slots.length && slots[count]!.position <= position)
      this.memoryBytes -= slots[count++]!.merged.length + BUFFER_OVERHEAD_BYTES;
    slots.splice(0, count);
  }

  /**
   * The pieces that make up all batches in the tree, oldest first. The caller must merge them from left to right.
   * `end` is a whole position after all of those batches, and no batch before it may be added later.
   */
  pieces(end: number, merge: MergePanes): Buffer[] {
    const { slots } = this;
    const pieces: Buffer[] = [];
    let start = Math.floor(slots[0]?.position ?? end);
    let size = 1;
    for (let first = 0; first < slots.length; start += size) {
      while (start % (2 * size) === 0 && start + 2 * size <= end) size *= 2;
      while (start + size > end) size /= 2;
      if (slots[first]!.position >= start + size) continue;
      const slot = this.mergeGroup(first, start, size, merge);
      pieces.push(slot.merged);
      first += slot.span;
    }
    return pieces;
  }

  /**
   * Merges the batches from `start` up to `start + size` into the slot `first`, which is the first of them.
   *
   * The window's oldest slot may already hold a larger group, whose earlier batches had no data. That is used as it is,
   * since merging its parts from left to right would repeat the very same merges.
   */
  private mergeGroup(first: number, start: number, size: number, merge: MergePanes): Slot {
    const slot = this.slots[first]!;
    const isComplete = (): boolean => (this.slots[first + slot.span]?.position ?? Infinity) >= start + size;
    if (isComplete()) return slot;
    const half = size / 2;
    if (slot.position >= start + half) return this.mergeGroup(first, start + half, half, merge);
    this.mergeGroup(first, start, half, merge);
    if (isComplete()) return slot;
    const later = this.mergeGroup(first + slot.span, start + half, half, merge);
    const merged = merge(slot.merged, later.merged);
    this.memoryBytes += merged.length - slot.merged.length;
    slot.merged = merged;
    slot.span += later.span;
    return slot;
  }
}
