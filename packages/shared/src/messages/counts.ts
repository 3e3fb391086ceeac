/** What an executor counts during one attempt. The driver adds them up. */
export interface Counts {
  /** Read from sources. */
  records: number;
  /** Dropped under `onRecordError: "skip"`. */
  skipped: number;
  stateKeys: number;
  /** The memory that the state tables take. */
  stateBytes: number;
  checkpointBytes: number;
  /** Read from the store for this attempt, because they were not in memory. */
  restoredShards: number;
}

export function emptyCounts(): Counts {
  return { records: 0, skipped: 0, stateKeys: 0, stateBytes: 0, checkpointBytes: 0, restoredShards: 0 };
}
