export interface BatchInfo {
  /** The batch time, in epoch milliseconds. */
  readonly time: number;
  /** Counts from 1 over the job's whole life. A batch that runs again keeps its id. */
  readonly id: number;
}

export interface PartitionInfo extends BatchInfo {
  readonly partition: number;
}
