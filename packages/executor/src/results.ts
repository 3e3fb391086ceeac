import type { ValueCodec } from "@millrace/codec";
import {
  formatRecord,
  nextGroup,
  operatorFailure,
  relayOf,
  SENT_AHEAD,
  sinkBatchOf,
  type Dispatch,
  type Output,
  type PartitionResult,
  type Receipts,
} from "@millrace/shared";
import { ListCollector, PairCollector, type Collector, type Records } from "./collectors.js";

/** What an attempt computed for the job's outputs. It stays on the executor unless the driver wants it. */
export class Results {
  private readonly partitions: Map<number, Records>[];
  /** What the relays of sinks have yet to give, by `OUTPUT/PARTITION`. */
  private readonly chunks = new Map<string, Iterator<Uint8Array>>();

  constructor(private readonly outputs: readonly Output[]) {
    this.partitions = outputs.map(() => new Map());
  }

  collector(output: number, partition: number): Collector {
    const action = this.outputs[output]!;
    const collector =
      action.kind === "driver"
        ? new PairCollector()
        : new ListCollector(action.kind === "print" ? action.count : Infinity);
    this.set(output, partition, collector);
    return collector;
  }

  set(output: number, partition: number, records: Records): void {
    this.partitions[output]!.set(partition, records);
  }

  read(output: number, partition: number, from: number, count: number): unknown[] {
    return this.partitions[output]!.get(partition)!.read(from, count);
  }

  nextChunks(output: number, partition: number): Uint8Array {
    try {
      return nextGroup(this.chunks.get(`${output}/${partition}`)!);
    } catch (thrown) {
      throw operatorFailure(this.outputs[output]!, thrown, `partition ${partition}`);
    }
  }

  /** Counts each partition's records. For `print(n)`, it also formats this executor's first `n`, since no others can show. */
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

  /** Adds the records of those of the `wanted` outputs that have few. */
  sendAhead(results: readonly PartitionResult[], wanted: readonly number[], codec: ValueCodec): PartitionResult[] {
    // A sink or `foreachPartition` may change records in place, so the outputs after it cannot be encoded yet.
    const firstHere = this.outputs.findIndex(({ kind }) => kind === "partitions" || kind === "sink");
    const small = wanted.filter((output) => {
      const count = this.inOrder(output).reduce((sum, [, records]) => sum + records.count, 0);
      return count <= SENT_AHEAD.records && (firstHere < 0 || output < firstHere);
    });
    let room = SENT_AHEAD.bytes;
    return results.map((result) => {
      if (room < 0 || !small.includes(result.output)) return result;
      try {
        const records = codec.encodeList(this.read(result.output, result.partition, 0, result.count));
        return (room -= records.length) < 0 ? result : { ...result, records: Buffer.from(records) };
      } catch {
        // If the driver asks for these records, encoding fails again, and the error is reported then.
        return result;
      }
    });
  }

  /**
   * Runs an output that works where the partitions are, and gives a sink's receipts. `beforeEach` is awaited ahead of
   * each partition.
   */
  async run(output: number, dispatch: Dispatch, beforeEach: () => Promise<void>): Promise<Uint8Array> {
    const action = this.outputs[output] as Output & { kind: "partitions" | "sink" };
    const receipts: Receipts[number][] = [];
    for (const [partition, held] of this.inOrder(output)) {
      await beforeEach();
      try {
        const records = held.read(0, held.count);
        if (action.kind === "partitions") {
          await action.run(records, { ...dispatch.batch, partition });
        } else {
          const place = { ...sinkBatchOf(action.name, dispatch), partition };
          const chunks = await relayOf(action.sink)?.encode(records, place);
          if (chunks) this.chunks.set(`${output}/${partition}`, chunks[Symbol.iterator]());
          else receipts.push({ partition, receipt: await action.sink.write(records, place) });
        }
      } catch (thrown) {
        throw operatorFailure(action, thrown, `partition ${partition}`);
      }
    }
    try {
      return Buffer.from(JSON.stringify(receipts));
    } catch (thrown) {
      throw operatorFailure(action, thrown, "a receipt, which must be JSON");
    }
  }

  private inOrder(output: number): [number, Records][] {
    return [...this.partitions[output]!].filter(([, records]) => records.count > 0).sort(([a], [b]) => a - b);
  }
}
