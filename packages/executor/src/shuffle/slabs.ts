const SLAB_BYTES = 1024 * 1024;

/** What the last attempt on this thread used. */
let spare: Buffer[] = [];

/**
 * Memory for one attempt's blocks, which the next attempt uses again. Blocks live long enough to reach V8's old
 * generation, so new memory for each would bring on a full collection every batch or two.
 */
export class Slabs {
  private slabs: Buffer[] = [];
  private used = SLAB_BYTES;

  /** `length` is a multiple of 8, which keeps every block aligned. */
  allocate(length: number): Buffer {
    if (length > SLAB_BYTES / 4) return Buffer.allocUnsafeSlow(length);
    if (this.used + length > SLAB_BYTES) {
      this.slabs.push(spare.pop() ?? Buffer.allocUnsafeSlow(SLAB_BYTES));
      this.used = 0;
    }
    this.used += length;
    return this.slabs.at(-1)!.subarray(this.used - length, this.used);
  }

  /** No block may be read after this. */
  release(): void {
    spare = this.slabs;
    this.slabs = [];
    this.used = SLAB_BYTES;
  }
}
