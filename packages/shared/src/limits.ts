const KiB = 1024;
const MiB = 1024 * KiB;

/** Every limit that input can run into, with its reason. `docs/limits.md` lists them for users. */
export const limits = {
  /** A bundle is held whole by the driver, the store and every executor. */
  bundleBytes: 32 * MiB,
  /** The packages and files that go with a job. Redis holds them in memory, and a second set during a `--replace`. */
  shippedBytes: 512 * MiB,
  /** Their names are listed in the bundle, and each is checked whenever the job starts. */
  shippedFiles: 100_000,
  /** Shipped files travel in pieces, so that neither Redis nor a heartbeat waits long behind one. */
  filePieceBytes: 1 * MiB,
  /** The largest gRPC message is a submit, which carries a bundle. Everything else travels in fragments. */
  messageBytes: 33 * MiB,
  /** Small enough that a heartbeat never waits long behind one. */
  fragmentBytes: 1 * MiB,
  /** A key is copied into every block and blob that mentions it. */
  keyBytes: 64 * KiB,
  /** A key's state is rewritten whole whenever it changes. */
  valueBytes: 64 * MiB,
  /** Encoders recurse, so depth is bounded by the call stack. */
  nestingDepth: 100,
  /** A line is held whole, so a file without line breaks must not be taken for one line. */
  lineBytes: 16 * MiB,
  /** Room for the JSON of the largest value, and still below the longest string that Node can hold. */
  importLineBytes: 384 * MiB,
  /** Job names become folder names and Redis key prefixes. */
  nameLength: 100,
  /** V8 aborts the process when an array that is a little larger grows once more. */
  allocationBytes: 640 * MiB,
  /** A record of a sliding window is stored once, but is part of this many results. A day that slides by 10 s fits. */
  windowsPerRecord: 10_000,
  /** Every partition costs a task and a blob in each batch. */
  partitions: 4096,
  /** A send is checked and stored in one piece, while the job's batches wait for the driver's thread. */
  sendBytes: 4 * MiB,
  /** Of a whole number in a request. One that fills a whole send would hold the driver's thread for over a second. */
  sentDigits: 1_000,
  /** What an inbox holds that no commit has taken. Beyond it senders wait, so a slow job cannot fill the store. */
  inboxBytes: 64 * MiB,
  /** The same in writes, since each is a blob that the manifest names, however small. */
  inboxBlocks: 50_000,
  /** Room for a few joined UUIDs, and it still fits an HTTP header. */
  idLength: 256,
  /** Long enough for a queue or a person to repeat a request on the next day. */
  idKeptMs: 24 * 60 * 60_000,
  /** For the ids that a client makes up for its own repeats. It stops repeating well before this. */
  automaticIdKeptMs: 30 * 60_000,
  /** Each id of the last 24 hours takes 16 bytes of the driver's memory, and of the store. */
  inboxIds: 100_000_000,
  /** An executor looks all keys of one `getMany` up between two tasks, which wait meanwhile. */
  keysPerRead: 10_000,
  /** A job's output waits in memory while nothing reads the process's standard streams. More than this is dropped. */
  unreadOutputBytes: 32 * MiB,
  /** What one executor passes on to the driver of one job's output in a second. Heartbeats share its way. */
  forwardedOutputBytes: 512 * KiB,
  /** The driver keeps this much of each job's latest output in memory, for `millrace logs`. */
  keptOutputBytes: 2 * MiB,
} as const;

/** Writes a size as people read it, such as `64 KiB`. */
export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}
