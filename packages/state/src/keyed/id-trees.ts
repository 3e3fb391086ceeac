import { grown } from "../growth.js";

/** Stands for no id: an empty tree, a missing child, or a search that found nothing. */
export const NONE = -1;

/**
 * Any number of search trees of entry ids, in typed arrays off the V8 heap. The caller keeps each tree's root, and an id
 * is in one tree at most. Ids are ordered by time, then by rank, then by the id itself.
 *
 * The trees are treaps: each id also has a priority, here a hash of it, and a parent's priority is above its children's.
 * That keeps a tree about balanced whatever the order in which ids come.
 */
export class IdTrees {
  /** An id's left child is at `2 * id`, and its right child follows. */
  private children = new Int32Array(0);
  /** An id's time is at `2 * id`. Its rank and the id follow, packed into one number. */
  private order = new Float64Array(0);

  get memoryBytes(): number {
    return this.children.byteLength + this.order.byteLength;
  }

  /** Must be called before the id is first inserted. */
  describe(id: number, time: number, rank: number): void {
    if (2 * id + 2 > this.order.length) {
      this.order = grown(this.order, 2 * id + 2);
      this.children = grown(this.children, this.order.length);
    }
    this.order[2 * id] = time;
    this.order[2 * id + 1] = rank * 2 ** 32 + id;
  }

  timeOf(id: number): number {
    return this.order[2 * id]!;
  }

  /** Returns the tree's new root. */
  insert(root: number, id: number): number {
    const { children } = this;
    if (root === NONE) {
      children[2 * id] = children[2 * id + 1] = NONE;
      return id;
    }
    const side = this.isBefore(id, root) ? 0 : 1;
    const child = (children[2 * root + side] = this.insert(children[2 * root + side]!, id));
    if (child !== id || priorityOf(child) <= priorityOf(root)) return root;
    children[2 * root + side] = children[2 * child + 1 - side]!;
    children[2 * child + 1 - side] = root;
    return child;
  }

  /** Returns the tree's new root. The id must be in the tree. */
  remove(root: number, id: number): number {
    const { children } = this;
    if (root === id) return this.join(children[2 * id]!, children[2 * id + 1]!);
    const link = 2 * root + (this.isBefore(id, root) ? 0 : 1);
    children[link] = this.remove(children[link]!, id);
    return root;
  }

  firstAtOrAfter(root: number, time: number): number {
    let found = NONE;
    for (let id = root; id !== NONE;) {
      const fits = this.order[2 * id]! >= time;
      if (fits) found = id;
      id = this.children[2 * id + (fits ? 0 : 1)]!;
    }
    return found;
  }

  lastAtOrBefore(root: number, time: number): number {
    let found = NONE;
    for (let id = root; id !== NONE;) {
      const fits = this.order[2 * id]! <= time;
      if (fits) found = id;
      id = this.children[2 * id + (fits ? 1 : 0)]!;
    }
    return found;
  }

  /** Adds the ids with a time from `from` to `to`, both included, to `ids` in order. */
  collect(root: number, from: number, to: number, ids: number[]): number[] {
    if (root === NONE) return ids;
    const time = this.order[2 * root]!;
    if (time >= from) this.collect(this.children[2 * root]!, from, to, ids);
    if (time >= from && time <= to) ids.push(root);
    if (time <= to) this.collect(this.children[2 * root + 1]!, from, to, ids);
    return ids;
  }

  /** Every id in `left` comes before every id in `right`. */
  private join(left: number, right: number): number {
    if (left === NONE || right === NONE) return left === NONE ? right : left;
    const { children } = this;
    if (priorityOf(left) > priorityOf(right)) {
      children[2 * left + 1] = this.join(children[2 * left + 1]!, right);
      return left;
    }
    children[2 * right] = this.join(left, children[2 * right]!);
    return right;
  }

  private isBefore(first: number, second: number): boolean {
    const { order } = this;
    const gap = order[2 * first]! - order[2 * second]!;
    return gap < 0 || (gap === 0 && order[2 * first + 1]! < order[2 * second + 1]!);
  }
}

function priorityOf(id: number): number {
  const mixed = Math.imul(id ^ (id >>> 16), 0x85eb_ca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2_ae35);
}
