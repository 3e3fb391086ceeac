/** The cells that a job's thread writes, and its process reads to tell whether it is stuck or swelling. */
export const Pulse = {
  /** Changes while the thread's event loop turns. */
  loop: 0,
  /** 0 while it waits for others. Otherwise it changes whenever a task makes progress. */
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

export interface Envelope<Data> {
  readonly pulse: Int32Array;
  readonly heapBytes: number;
  /** The job aborted a process before, and must fail instead of running again. */
  readonly aborted: boolean;
  /** Where to note what tells this thread from the others, should it abort this one. */
  readonly notes: string | undefined;
  readonly data: Data;
}
