/** How many batches each phase of a run has, in the order in which they run. A batch is one file. */
export interface Phases {
  /** Brings the state to its full size. */
  readonly fill: number;
  readonly warmUp: number;
  readonly measured: number;
}

export interface Shape extends Phases {
  readonly keys: number;
  /** In each batch that fills. */
  readonly fillRecords: number;
  /** In each later batch. */
  readonly batchRecords: number;
  /** How many different files follow the fill, in a run that is too long for each batch to have its own. */
  readonly cycle?: number;
}

/** Makes a workload's lines, and works out on the way what state they lead to. */
export interface LineMaker {
  /** The next line, with its break. Engines will read it `times` times. */
  next(times: number): string;
  /** As `millrace state export` prints it, or as the workload's `canonical` gives it. */
  state(): Iterable<string>;
}

export interface Workload {
  readonly name: string;
  /** Its file in `jobs/` and `loops/`, and its class in each of `peers/`. */
  readonly program: string;
  /** The names of the job's stateful operators. */
  readonly operators: readonly string[];
  /** Gives the same lines for the same shape, every time. */
  lineMaker(shape: Shape): LineMaker;
  /** Rids a line of the final state of what may rightly differ between engines. */
  readonly canonical?: (line: string) => string;
}

/** One more batch follows the measured ones, so that they are not disturbed by a run's end or by killing an executor. */
export function batchCount(phases: Phases): number {
  return measuredEnd(phases) + 1;
}

export function measuredEnd({ fill, warmUp, measured }: Phases): number {
  return fill + warmUp + measured;
}

export function recordsIn(batchIndex: number, { fill, fillRecords, batchRecords }: Shape): number {
  return batchIndex < fill ? fillRecords : batchRecords;
}

export function stateLine(key: unknown, value: unknown): string {
  return JSON.stringify({ key, value });
}
