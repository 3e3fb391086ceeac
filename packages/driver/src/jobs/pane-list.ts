import type { Named, PaneBlob } from "@millrace/shared";

type Pane = Named<PaneBlob>;

/** One window's stored panes, oldest first. No operation walks the whole list, which can have a million panes. */
export class PaneList {
  private panes: Pane[] = [];
  /** The panes before this index have been dropped. */
  private first = 0;

  get isEmpty(): boolean {
    return this.first === this.panes.length;
  }

  push(pane: Pane): void {
    this.panes.push(pane);
  }

  /** Those later than `after`, up to `until`. */
  between(after: number, until: number): Pane[] {
    return this.panes.slice(this.firstLaterThan(after), this.firstLaterThan(until));
  }

  dropOldestWhile(isGone: (pane: Pane) => boolean): void {
    while (!this.isEmpty && isGone(this.panes[this.first]!)) this.first++;
    if (2 * this.first <= this.panes.length) return;
    this.panes = this.panes.slice(this.first);
    this.first = 0;
  }

  private firstLaterThan(time: number): number {
    let [low, high] = [this.first, this.panes.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.panes[middle]!.time > time) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
