import type { RegisteredClass } from "@millrace/shared";

/** Running statistics over numbers, in constant space. It can be kept as state and sent between stages. */
export class StatCounter {
  // Plain properties, so that test matchers can compare two counters.
  private n = 0;
  private average = 0;
  /** The sum of squared distances from the mean. */
  private spread = 0;
  private highest = -Infinity;
  private lowest = Infinity;

  constructor(values?: Iterable<number>) {
    if (values !== undefined) this.merge(values);
  }

  /** Adds a number, several numbers or all that another counter has seen. Changes this counter, and returns it. */
  merge(input: number | Iterable<number> | StatCounter): this {
    if (typeof input === "number") this.add(input);
    else if (input instanceof StatCounter) this.absorb(input === this ? input.copy() : input);
    else if (typeof input === "object" && input !== null) for (const value of input) this.merge(value);
    else throw new TypeError(`StatCounter.merge takes numbers, but got ${typeof input} ${String(input)}`);
    return this;
  }

  copy(): StatCounter {
    return Object.assign(new StatCounter(), this);
  }

  get count(): number {
    return this.n;
  }

  get mean(): number {
    return this.average;
  }

  /** The count times the mean, so it can carry a rounding error. */
  get sum(): number {
    return this.n * this.average;
  }

  get max(): number {
    return this.highest;
  }

  get min(): number {
    return this.lowest;
  }

  /** Of the population. */
  get variance(): number {
    return this.n === 0 ? NaN : this.spread / this.n;
  }

  /** Of the population. */
  get stdev(): number {
    return Math.sqrt(this.variance);
  }

  get popVariance(): number {
    return this.variance;
  }

  get popStdev(): number {
    return this.stdev;
  }

  get sampleVariance(): number {
    return this.n < 2 ? NaN : this.spread / (this.n - 1);
  }

  get sampleStdev(): number {
    return Math.sqrt(this.sampleVariance);
  }

  toString(): string {
    const [mean, stdev, max, min] = [this.mean, this.stdev, this.max, this.min].map((value) => value.toFixed(6));
    return `(count: ${this.n}, mean: ${mean}, stdev: ${stdev}, max: ${max}, min: ${min})`;
  }

  /** Welford's update, which stays accurate where a sum of squares would not. */
  private add(value: number): void {
    const distance = value - this.average;
    this.n += 1;
    this.average += distance / this.n;
    this.spread += distance * (value - this.average);
    this.highest = Math.max(this.highest, value);
    this.lowest = Math.min(this.lowest, value);
  }

  private absorb(other: StatCounter): void {
    if (this.n === 0) return void Object.assign(this, other);
    if (other.n === 0) return;
    const total = this.n + other.n;
    const distance = other.average - this.average;
    // Correcting a much larger side's mean keeps the rounding error small. The cases are Spark's, to round as it does.
    if (other.n * 10 < this.n) this.average += (distance * other.n) / total;
    else if (this.n * 10 < other.n) this.average = other.average - (distance * this.n) / total;
    else this.average = (this.average * this.n + other.average * other.n) / total;
    this.spread += other.spread + (distance * distance * this.n * other.n) / total;
    this.n = total;
    this.highest = Math.max(this.highest, other.highest);
    this.lowest = Math.min(this.lowest, other.lowest);
  }
}

type PackedCounter = [count: number, mean: number, spread: number, max: number, min: number];

/** The name and the order of the five numbers are part of the stored format. */
export const statCounterClass: RegisteredClass = {
  name: "StatCounter",
  prototype: StatCounter.prototype,
  packed: {
    pack: (counter: StatCounter): PackedCounter => [
      counter["n"],
      counter["average"],
      counter["spread"],
      counter["highest"],
      counter["lowest"],
    ],
    unpack(packed: PackedCounter): StatCounter {
      const counter = new StatCounter();
      counter["n"] = packed[0];
      counter["average"] = packed[1];
      counter["spread"] = packed[2];
      counter["highest"] = packed[3];
      counter["lowest"] = packed[4];
      return counter;
    },
  },
};
