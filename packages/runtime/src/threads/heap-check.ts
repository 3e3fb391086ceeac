import { GCProfiler, getHeapSpaceStatistics, getHeapStatistics } from "node:v8";
import { limits, type Fault } from "@millrace/shared";
import { collectGarbage } from "./collect-garbage.js";
import { hugeAllocation, outOfHeap } from "./faults.js";
import { Pulse } from "./pulse.js";

const MiB = 1024 * 1024;
/**
 * How far the heap may exceed the limit before a check forces a collection to see how much of it is live. Without this
 * margin, a job just below the limit would be collected at every check.
 */
const SLACK = { factor: 1.1, bytes: 16 * MiB };
/**
 * The part of V8's heap in which large objects are first allocated. A huge object is the only one in it, so the size of
 * this space tells the size of that object.
 */
const NEW_LARGE_OBJECTS = "new_large_object_space";

/**
 * Lets a thread check its own heap against the job's limits. V8's own limit is not enough: a large allocation that
 * passes it aborts the whole process, and so does an array that exceeds V8's maximum length, whatever the limit is.
 *
 * `run` may interrupt the job's code at any point, so it must not touch anything that the job could be using.
 */
export class HeapCheck {
  /**
   * Records garbage collections while the heap is large. A collection moves a huge object out of the space for new
   * large objects, so without this record a check could miss it.
   */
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

  /** The peak size of the space for new large objects since the last check. */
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
