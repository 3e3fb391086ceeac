import type { JobSpec, PieceCache } from "@millrace/shared";

/** What a driver needs to take in a job that ships files. The command line supplies it. */
export interface Intake {
  readonly cache: PieceCache;
  /** Evaluates a bundle whose pieces are in the cache, and returns its job's name. */
  nameOf(bundle: Uint8Array, settings: Pick<JobSpec, "params" | "batchIntervalMs">): Promise<string>;
}
