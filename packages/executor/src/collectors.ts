/** One partition's records, which may be made only as they are read. */
export interface Records {
  readonly count: number;
  read(from: number, count: number): unknown[];
}

export interface Collector extends Records {
  add(record: unknown): void;
}

/** Counts every record, and keeps the first `limit`. */
export class ListCollector implements Collector {
  count = 0;
  private readonly kept: unknown[] = [];

  constructor(private readonly limit = Infinity) {}

  add(record: unknown): void {
    if (this.count++ < this.limit) this.kept.push(record);
  }

  read(from: number, count: number): unknown[] {
    return this.kept.slice(from, from + count);
  }
}

/**
 * Collects records for the driver. They wait here until the batch ends, and every garbage collection meanwhile has to
 * move them. So pairs of strings and numbers are kept as two arrays, and not as an array for each pair. The driver gets
 * copies in any case. From the first record of another kind on, records are kept as they are.
 */
export class PairCollector implements Collector {
  count = 0;
  private readonly keys: unknown[] = [];
  private readonly values: unknown[] = [];
  private readonly others: unknown[] = [];

  add(record: unknown): void {
    if (this.count++ === this.keys.length && isPlainPair(record)) {
      this.keys.push(record[0]);
      this.values.push(record[1]);
    } else {
      this.others.push(record);
    }
  }

  read(from: number, count: number): unknown[] {
    const { keys, values, others } = this;
    const records: unknown[] = [];
    for (let at = from, end = Math.min(from + count, this.count); at < end; at++) {
      records.push(at < keys.length ? [keys[at], values[at]] : others[at - keys.length]);
    }
    return records;
  }
}

function isPlainPair(record: unknown): record is [unknown, unknown] {
  if (!Array.isArray(record) || record.length !== 2 || record.constructor !== Array) return false;
  return isPlain(record[0]) && isPlain(record[1]);
}

function isPlain(value: unknown): boolean {
  return typeof value === "string" || typeof value === "number";
}
