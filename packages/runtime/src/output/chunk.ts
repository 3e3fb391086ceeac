/** What a job's thread sends its process of the bytes that the job writes. */
export interface OutputChunk {
  readonly kind: "output";
  readonly stream: "stdout" | "stderr";
  readonly batch: number;
  readonly bytes: Uint8Array;
}

/** A cell for each stream, which both threads see. It counts what the process has written out, and wraps around. */
export type OutputCells = Readonly<Record<OutputChunk["stream"], Int32Array<SharedArrayBuffer>>>;

/** A small chunk takes more memory and time than its bytes, so every bound on output charges this much besides. */
const OVERHEAD_BYTES = 200;

export function chargeOf(content: { readonly length: number }): number {
  return content.length + OVERHEAD_BYTES;
}
