import type { WindowGeometry } from "@millrace/shared";

/**
 * Windows whose bounds do not depend on the records. A window is named by its end. The starts and ends of all windows
 * cut time into slices, so that each window is a run of whole slices.
 */
export interface Grid {
  /** The start of the slice that holds this time. */
  sliceOf(time: number): number;
  /** The smallest end of any window that is greater than this time. */
  firstEndAfter(time: number): number;
  /** The end of the last window that starts at or before this time. */
  lastEndOf(time: number): number;
  startOf(end: number): number;
}

export class SlidingGrid implements Grid {
  constructor(private readonly geometry: WindowGeometry & { kind: "sliding" }) {}

  sliceOf(time: number): number {
    const { sizeMs, slideMs } = this.geometry;
    return Math.max(this.lastEndOf(time) - sizeMs, this.firstEndAfter(time) - slideMs);
  }

  firstEndAfter(time: number): number {
    const { sizeMs, slideMs, offsetMs } = this.geometry;
    return time - modulo(time - offsetMs - sizeMs, slideMs) + slideMs;
  }

  lastEndOf(time: number): number {
    const { sizeMs, slideMs, offsetMs } = this.geometry;
    return time - modulo(time - offsetMs, slideMs) + sizeMs;
  }

  startOf(end: number): number {
    return end - this.geometry.sizeMs;
  }
}

/** Unlike `%`, it is never negative. */
export function modulo(value: number, divisor: number): number {
  const remainder = value % divisor;
  return remainder < 0 ? remainder + divisor : remainder;
}
