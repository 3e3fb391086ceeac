const KiB = 1024;
const MiB = 1024 * KiB;

/** The sizes and delays of the sources, with their reasons. None is part of a stored format. */
export const tuning = {
  /** Large enough to hide the cost of a task, small enough to spread one batch over a cluster. */
  splitBytes: 1 * MiB,
  /** For a file with a large backlog. A task combines its records before the shuffle, so a longer task sends fewer. */
  longSplitBytes: 2 * MiB,
  /** How much is decoded at a time: little enough to stay in the processor's cache, and to be collected cheaply. */
  decodeBytes: 64 * KiB,
  /** How many times larger than a gzip file its text is taken to be, until a sample of it has been inflated. */
  gzipExpansion: 10,
  /** How long a file must stay unchanged before its writer is taken to be done. */
  settleMs: 5_000,
  /** A file counts as at least this many bytes of a split, because opening it costs as much as reading them. */
  fileCostBytes: 4 * KiB,
  /** The most files that a batch reads. Each adds a piece to the plan and a position to the commit. */
  filesPerBatch: 5_000,
  /** How many quiet files a batch checks for changes: about 10 ms of `stat` calls. */
  sweepFiles: 2_000,
  /** A file that changed this recently is checked in every batch. */
  activeMs: 60_000,
  /** How long a missing file's position is kept. If the file comes back within this time, it is not read again. */
  forgetMs: 24 * 60 * 60_000,
  /** How long the steps of one rotation may lie apart, such as a rename, a script of logrotate's, and a copy. */
  rotationMs: 60_000,
  /** When a file is deleted, folders beyond this size on disk (some 10,000 names) are not searched for its rotations. */
  searchedFolderBytes: 256 * KiB,
  /** The largest text of a compressed log that `tailFile` reads. It is held in the driver's memory. */
  tailInflatedBytes: 256 * MiB,
  /** How much uncommitted input a source with a journal may hold before it stops reading. */
  receiverBytes: 64 * MiB,
  /** How much of a database's changes may wait in the driver for the store: enough to keep the store busy. */
  unstoredBytes: 8 * MiB,
  /** A snapshot of tables up to this size is read in one batch, so that the job never sees a part of it. */
  snapshotBatchBytes: 64 * MiB,
  /** How much more a graceful stop may read. This exceeds what the kernels at both ends of a connection can buffer. */
  gracefulStopBytes: 16 * MiB,
  /** Received lines gather for this long, so that a trickle does not cost a store request for each line. */
  gatherMs: 50,
  /** How often `tailFile` reads. If a log is truncated without a copy, what was written since the last read is lost. */
  tailPollMs: 100,
  /**
   * The first reconnection is quick, for a server that only restarts. The delay then doubles, up to Spark's 2 seconds.
   */
  reconnectMs: { first: 100, longest: 2_000 },
  /** Without this, the system would wait about two minutes for an address that does not answer. */
  connectTimeoutMs: 10_000,
} as const;
