import { grown } from "./growth.js";

/**
 * A binary min-heap of entry ids, ordered by deadline. It can hold an item for every key, so the items are not objects
 * but pairs of numbers in one typed array.
 */
export class DeadlineQueue {
  private items = new Float64Array(16);
  private size = 0;

  get memoryBytes(): number {
    return this.items.byteLength;
  }

  /** The earliest deadline. */
  peek(): number {
    return this.size === 0 ? Infinity : this.items[0]!;
  }

  push(deadline: number, id: number): void {
    if (this.size * 2 === this.items.length) this.items = grown(this.items, this.size * 2 + 2);
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && this.items[parent * 2]! > deadline; parent = (at - 1) >> 1) {
      this.move(parent, at);
      at = parent;
    }
    this.items[at * 2] = deadline;
    this.items[at * 2 + 1] = id;
  }

  /** Removes the earliest item, and returns its id. */
  pop(): number {
    const { items } = this;
    const id = items[1]!;
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; child = at * 2 + 1) {
      if (child + 1 < last && items[child * 2 + 2]! < items[child * 2]!) child++;
      if (items[child * 2]! >= items[last * 2]!) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
    return id;
  }

  private move(from: number, to: number): void {
    this.items[to * 2] = this.items[from * 2]!;
    this.items[to * 2 + 1] = this.items[from * 2 + 1]!;
  }
}
