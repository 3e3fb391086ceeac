/** The cells that a job's thread writes, and its process reads to tell whether it is stuck. */
export const Pulse = {
  /** Changes while the thread's event loop turns. */
  loop: 0,
  /** 0 while it waits for others. Otherwise it changes whenever a task makes progress. */
  task: 1,
} as const;

export interface Envelope<Data> {
  readonly pulse: Int32Array;
  readonly data: Data;
}
