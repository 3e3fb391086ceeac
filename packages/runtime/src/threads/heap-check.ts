import { GCProfiler, getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import { limits, type Fault } from "@millrace/shared";
import { collectGarbage } from "./collect-garbage.js";
import { hugeAllocation, outOfHeap } from "./faults.js";
import { Pulse } from "./pulse.js";

const MiB = 1024 * 1024;
/** The garbage that may lie beyond the limit, so that a job just below it is not collected at every check. */
const SLACK = { factor: 1.1, bytes: 16 * MiB };
/** A large object starts here, and is alone in it if it is huge. */
const NEW_LARGE_OBJECTS = "new_large_object_space";

/**
 * A thread's look at its own heap. V8's own limit cannot be relied on: a large allocation past it aborts the process,
 * and so does an array that outgrows V8's largest, whatever the limit.
 *
 * `run` may be called in the middle of any of the job's code, so it touches nothing that the job could be using.
 */
export class HeapCheck {
  /** A collection moves a huge object among the other large ones, so in a large heap the collections are recorded. */
  private collections: GCProfiler | undefined;

  constructor(
    private readonly heapBytes: number,
    private readonly pulse: Int32Array,
  ) {}

  run(): Fault | undefined {
    const { total_heap_size: total, used_heap_size: used } = getHeapStatistics();
    if (this.newLargeBytes(total) > limits.allocationBytes) return hugeAllocation();
    if (used > this.heapBytes * SLACK.factor + SLACK.bytes && this.liveBytes() > this.heapBytes)
      return outOfHeap(this.heapBytes);
    Atomics.store(this.pulse, Pulse.heapMiB, total / MiB);
    Atomics.add(this.pulse, Pulse.checks, 1);
    return undefined;
  }

  /** The most that was in the space at once since the last check. */
  private newLargeBytes(totalBytes: number): number {
    const collections = this.collections?.stop().statistics ?? [];
    this.collections = undefined;
    if (totalBytes < limits.allocationBytes / 4) return 0;
    (this.collections = new GCProfiler()).start();
    const now = getHeapSpaceStatistics().find(({ space_name }) => space_name === NEW_LARGE_OBJECTS);
    return collections
      .flatMap(({ beforeGC }) => beforeGC.heapSpaceStatistics)
      .filter(({ spaceName }) => spaceName === NEW_LARGE_OBJECTS)
      .reduce((most, { spaceUsedSize }) => Math.max(most, spaceUsedSize), now?.space_used_size ?? 0);
  }

  private liveBytes(): number {
    collectGarbage("all");
    return getHeapStatistics().used_heap_size;
  }
}
