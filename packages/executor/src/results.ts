import { operatorFailure, type BatchInfo, type Output, type PartitionResult } from "@millrace/shared";
import { formatRecord } from "./format-record.js";

/** One partition's records, which may be made only as they are read. */
export interface Records {
  readonly count: number;
  read(from: number, count: number): unknown[];
}

/** Counts every record, and keeps the first `limit`. */
class Collector implements Records {
  count = 0;
  private readonly kept: unknown[] = [];

  constructor(private readonly limit: number) {}

  add(record: unknown): void {
    if (this.count++ < this.limit) this.kept.push(record);
  }

  read(from: number, count: number): unknown[] {
    return this.kept.slice(from, from + count);
  }
}

/** What an attempt computed for the job's outputs. It stays on the executor until the driver asks for it. */
export class Results {
  private readonly partitions: Map<number, Records>[];

  constructor(private readonly outputs: readonly Output[]) {
    this.partitions = outputs.map(() => new Map());
  }

  collector(output: number, partition: number): Collector {
    const action = this.outputs[output]!;
    const collector = new Collector(action.kind === "print" ? action.count : Infinity);
    this.set(output, partition, collector);
    return collector;
  }

  set(output: number, partition: number, records: Records): void {
    this.partitions[output]!.set(partition, records);
  }

  read(output: number, partition: number, from: number, count: number): unknown[] {
    return this.partitions[output]!.get(partition)!.read(from, count);
  }

  /** The first lines of the whole stream are among the first lines of each executor, so each sends no more. */
  summarize(): PartitionResult[] {
    return this.outputs.flatMap((action, output) => {
      let wanted = action.kind === "print" ? action.count : 0;
      return this.inOrder(output).map(([partition, records]) => {
        const shown = wanted === 0 ? [] : records.read(0, wanted);
        wanted -= shown.length;
        try {
          return { output, partition, count: records.count, lines: shown.map(formatRecord) };
        } catch (thrown) {
          throw operatorFailure(action, thrown);
        }
      });
    });
  }

  /** Runs an output that works where the partitions are. `beforeEach` is awaited ahead of each partition. */
  async run(output: number, batch: BatchInfo, beforeEach: () => Promise<void>): Promise<void> {
    const action = this.outputs[output] as Output & { kind: "partitions" };
    for (const [partition, records] of this.inOrder(output)) {
      await beforeEach();
      try {
        await action.run(records.read(0, records.count), { ...batch, partition });
      } catch (thrown) {
        throw operatorFailure(action, thrown, `partition ${partition}`);
      }
    }
  }

  private inOrder(output: number): [number, Records][] {
    return [...this.partitions[output]!].filter(([, records]) => records.count > 0).sort(([a], [b]) => a - b);
  }
}
