import { createHash } from "node:crypto";

/** Choices that a seed fixes. */
export class Random {
  private state: number;

  constructor(seed: number | string) {
    this.state = createHash("sha256").update(String(seed)).digest().readUInt32LE(0);
  }

  /** A whole number from 0 up to, and not including, `limit`. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  chance(probability: number): boolean {
    return this.below(2 ** 24) < probability * 2 ** 24;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }
}
