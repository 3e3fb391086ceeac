/** Bytes that the job wrote to stdout or stderr, on their way from its thread to the main thread. */
export interface OutputChunk {
  readonly kind: "output";
  readonly stream: "stdout" | "stderr";
  readonly batch: number;
  readonly bytes: Uint8Array;
}

/**
 * One counter for each stream, in memory that both threads share. The main thread adds the cost of each chunk that it
 * has written out, so that the job's thread can tell how far ahead it is. The counters may overflow and wrap around.
 */
export type OutputCells = Readonly<Record<OutputChunk["stream"], Int32Array<SharedArrayBuffer>>>;

/** Every chunk has a fixed cost in memory and time. Limits on output add this to its length, to cover tiny chunks. */
const OVERHEAD_BYTES = 200;

/** How much a chunk counts towards a limit on output. */
export function costOf(content: { readonly length: number }): number {
  return content.length + OVERHEAD_BYTES;
}
