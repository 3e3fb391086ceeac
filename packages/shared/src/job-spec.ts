import type { Graph } from "./graph/graph.js";

/** What a process needs, beside the bundle, to build a job's graph. The manifest keeps it as its `job` field. */
export interface JobSpec {
  readonly name: string;
  /** The name of the blob that holds the code. A job started inside a program has none. */
  readonly bundle?: string;
  /** The names of the blobs that hold the files which were shipped with the code. */
  readonly pieces?: readonly string[];
  readonly params: Readonly<Record<string, string>>;
  /** Where the job was submitted from. */
  readonly directory: string;
  /** Overrides the job's own interval. */
  readonly batchIntervalMs?: number;
  /** A job started inside a program has none. */
  readonly submission?: Submission;
}

/** What new code does to the checkpoint that it finds. It is done once, in the update that records this `id`. */
export interface Submission {
  readonly id: string;
  readonly renames: readonly (readonly [from: string, to: string])[];
  readonly drops: readonly string[];
}

/** Evaluates a bundle. The command line supplies this, since drivers and executors do not know the API. */
export type GraphLoader = (bundle: Uint8Array, spec: JobSpec, fromStore: PieceReader) => Promise<Graph>;

/** Returns a piece of a job's files, or throws. */
export type PieceReader = (name: string) => Promise<Uint8Array>;

/** The pieces of jobs' files that a process keeps on its disk. */
export interface PieceCache {
  get(name: string): Promise<Uint8Array | undefined>;
  put(piece: Uint8Array): Promise<void>;
}
