/** What a dispatch says about event time: all that is needed to work out the batch's watermarks, except its records. */
export interface TimePlan {
  /** The batch closes all that is open. */
  readonly flush: boolean;
  /** How much batch time counts as having passed since the last batch. */
  readonly elapsedMs: number;
  /** Each watermark at the last commit, by its node's name. */
  readonly committed: readonly (readonly [name: string, watermark: number])[];
  readonly streams: readonly StreamPlan[];
}

/** One `withEventTime`, as of the last commit. A time of `-Infinity` means that there has been none. */
export interface StreamPlan {
  readonly name: string;
  /** The largest event time so far. */
  readonly largest: number;
  /** For how long the stream has had no record and no backlog. */
  readonly quietMs: number;
  /** The lanes that may hold the watermark back. Of those that the batch does not read, only the furthest behind. */
  readonly lanes: readonly LanePlan[];
}

/** A lane is a part of a source that is read in order: a Kafka partition, a file, or else the whole source. */
export interface LanePlan {
  readonly source: string;
  /** `null` stands for splits that mix several lanes, whose times say nothing about any one of them. */
  readonly lane: string | null;
  /** The largest event time that it has had so far. */
  readonly largest: number;
  /** Its splits in this batch, by their index in the source's range. */
  readonly splits: readonly number[];
  /** It has unread input beyond those splits. */
  readonly hasBacklog: boolean;
}

/** What one executor's shards of one operator hold after a batch, and how many records were late in that batch. */
export interface TimeCounts {
  late: number;
  windows: number;
  timers: number;
  /** Records that are held back, or kept for a join. */
  records: number;
}

/** What an executor reports about event time. */
export interface TimeReport {
  readonly notes: readonly (readonly [string, number])[];
  readonly counts: readonly (readonly [operator: string, counts: TimeCounts])[];
}

export function addTimeCounts(sums: Map<string, TimeCounts>, operator: string, counts: TimeCounts): void {
  const sum = sums.get(operator);
  if (!sum) sums.set(operator, { ...counts });
  else for (const name of Object.keys(sum) as (keyof TimeCounts)[]) sum[name] += counts[name];
}
