/**
 * The indexes of a small shared array, the pulse. A job's thread writes to it, and the main thread reads it to tell
 * whether the job is stuck or its heap is growing.
 */
export const Pulse = {
  /** Changes while the thread's event loop turns. */
  loop: 0,
  /** Changes whenever a task makes progress. It is 0 while the thread has no task, or waits for other processes. */
  task: 1,
  /** Changes whenever the thread has checked its heap, by itself or when interrupted. */
  checks: 2,
  /** The size of its heap at that check. */
  heapMiB: 3,
} as const;

export const newPulse = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * Object.keys(Pulse).length));

export const LOOP_PULSE_MS = 200;

/** The global symbol under which a thread keeps the function that checks its heap. */
export const HEAP_CHECK = "millrace.checkHeap";

/** The `workerData` of a job's thread: the caller's `data`, and what `ThreadPort` itself needs. */
export interface Envelope<Data> {
  readonly pulse: Int32Array;
  readonly heapBytes: number;
  /** The job aborted a process before, and must fail instead of running again. */
  readonly aborted: boolean;
  readonly data: Data;
}
