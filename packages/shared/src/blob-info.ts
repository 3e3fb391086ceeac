import type { Json } from "./source.js";

/** What a blob holds. The manifest keeps this as JSON beside the blob's name. */
export type BlobInfo = StateBlob | PaneBlob | JournalBlob | IdsBlob | CodeBlob;

/** A job's bundle, or a piece of the files that were shipped with it. */
export type CodeBlob = { readonly kind: "bundle" } | { readonly kind: "piece" };

/** A shard's state is its blobs applied in order of batch, then part. */
export interface StateBlob {
  readonly kind: "state";
  readonly operator: string;
  readonly shard: number;
  readonly batch: number;
  readonly part: number;
  /** 0 for one batch's changes, one more each time blobs are joined, and -1 for a base. */
  readonly level: number;
  readonly bytes: number;
}

/** One partition of one batch, kept for a window. */
export interface PaneBlob {
  readonly kind: "pane";
  readonly operator: string;
  readonly time: number;
  readonly partition: number;
  readonly bytes: number;
}

/** Input that a receiver took in. */
export interface JournalBlob {
  readonly kind: "journal";
  readonly source: string;
  readonly sequence: number;
  readonly bytes: number;
  /** What the receiver must know of the block without reading it. */
  readonly note?: Json;
}

/** The ids of sends that an inbox has taken, each of which is kept for `keptMs`. */
export interface IdsBlob {
  readonly kind: "ids";
  readonly source: string;
  readonly keptMs: number;
  /** When the last of them expires. */
  readonly expiresAt: number;
  readonly bytes: number;
}

export type Named<Info> = Info & { readonly name: string };
