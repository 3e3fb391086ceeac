import { hash } from "node:crypto";

/** Random choices that depend on a name alone, so that one case can be made again without the others. */
export class Draws {
  private count = 0;

  constructor(private readonly name: string) {}

  below(limit: number): number {
    return parseInt(hash("sha256", `${this.name}/${this.count++}`).slice(0, 8), 16) % limit;
  }

  /** Both ends are included. */
  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  oneIn(chances: number): boolean {
    return this.below(chances) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }
}
