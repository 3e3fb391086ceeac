/** How many batches each phase of a run has, in the order in which they run. A batch is one file. */
export interface Phases {
  /** Brings the state to its full size. */
  readonly fill: number;
  readonly warmUp: number;
  readonly measured: number;
  /** Left for experiments that would disturb the measured batches, such as killing an executor. */
  readonly tail: number;
}

export interface Shape {
  readonly keys: number;
  readonly batchRecords: number;
  readonly phases: Phases;
  /** Whether Millrace loses an executor in the tail. */
  readonly killsExecutor: boolean;
}

/** A workload's files at one size, which every engine reads. */
export interface Input extends Shape {
  readonly workload: string;
  /** Holds one file for each batch, and nothing else. Their names sort in the order of the batches. */
  readonly folder: string;
  /** Of the state that these files must lead to. */
  readonly checksum: string;
}

/** Each engine has a program of the workload's name: in `jobs/`, in `loops/`, and in each of `peers/`. */
export interface Workload {
  readonly name: string;
  /** The sizes of a full run. A quick run takes one round of the first. */
  readonly sizes: readonly { readonly keys: number; readonly rounds: number }[];
  shape(keys: number): Shape;
  /** Writes the same files for the same shape, every time. */
  generate(shape: Shape, folder: string): Input;
}

export function batchCount({ fill, warmUp, measured, tail }: Phases): number {
  return fill + warmUp + measured + tail;
}

export function batchFileName(index: number): string {
  return `${String(index).padStart(6, "0")}.txt`;
}
