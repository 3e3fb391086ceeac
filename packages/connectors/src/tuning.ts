const KiB = 1024;
const MiB = 1024 * KiB;

/** The sizes and delays of the sources, with their reasons. None is part of a stored format. */
export const tuning = {
  /** Large enough to hide the cost of a task, small enough to spread one batch over a cluster. */
  splitBytes: 1 * MiB,
  /** For a text file that still makes four tasks of it. A task combines its own records, so a longer one shuffles fewer. */
  longSplitBytes: 2 * MiB,
  /** A few thousand short lines, whose text stays in the cache and dies in the young generation. */
  decodeBytes: 64 * KiB,
  /** How long a file must stay unchanged before its writer is taken to be done. */
  settleMs: 5_000,
  /** Opening a file costs about as much as reading this many bytes, so tiny files still fill a split. */
  fileCostBytes: 4 * KiB,
  /** Each file adds a piece to the plan and a position to the commit. */
  filesPerBatch: 5_000,
  /** How many quiet files a batch checks for changes: about 10 ms of `stat` calls. */
  sweepFiles: 2_000,
  /** A file that changed this recently is checked in every batch. */
  activeMs: 60_000,
  /** A file that comes back within this time is not read again. */
  forgetMs: 24 * 60 * 60_000,
  /** How far a receiver may run ahead of the commits. */
  receiverBytes: 64 * MiB,
  /** What a graceful stop reads beyond that: more than the kernels at both ends of a connection hold. */
  partingBytes: 16 * MiB,
  /** Received lines gather for this long, so that a trickle does not cost a store request for each line. */
  gatherMs: 50,
  /** A log that is truncated without a copy loses what was written since the last look. */
  tailPollMs: 100,
  /** Reconnection starts fast, for a server that restarts, and slows to Spark's fixed delay. */
  reconnectMs: { first: 100, longest: 2_000 },
  /** The system's own limit for an address that does not answer is about two minutes. */
  connectTimeoutMs: 10_000,
} as const;
