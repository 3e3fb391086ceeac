import type { BlobSink, Chain, FetchBlobs } from "@millrace/checkpoint";
import type { BlobInfo, Named } from "@millrace/shared";
import type { Store } from "@millrace/store";

/** Blobs are sent once this much has gathered, so that the store writes them while later shards are still computed. */
const SEND_BYTES = 1024 * 1024;

/**
 * Sends one executor's blobs of one attempt to the store, and lists them for the commit. Their names start with
 * `prefix`, which is never used twice, so an attempt that was given up but still runs cannot overwrite anything.
 */
export class BlobWriter implements BlobSink {
  readonly added: Named<BlobInfo>[] = [];
  readonly dropped: string[] = [];
  bytes = 0;
  private gathered = new Map<string, Uint8Array>();
  private sentBytes = 0;
  private readonly writes: Promise<void>[] = [];

  constructor(
    private readonly store: Store,
    private readonly job: string,
    private readonly prefix: string,
  ) {}

  readonly fetch: FetchBlobs = (names) => this.store.getBlobs(this.job, names);

  add(info: BlobInfo, bytes: Uint8Array): string {
    const name = `${this.prefix}-${this.added.length}`;
    this.added.push({ ...info, name });
    this.gathered.set(name, bytes);
    this.bytes += bytes.length;
    if (this.bytes - this.sentBytes >= SEND_BYTES) this.send();
    return name;
  }

  drop(blobs: Chain): void {
    for (const { name } of blobs) this.dropped.push(name);
  }

  /** Resolves once every blob is in the store. */
  async finish(): Promise<void> {
    if (this.gathered.size > 0) this.send();
    await Promise.all(this.writes);
  }

  private send(): void {
    const write = this.store.putBlobs(this.job, this.gathered);
    // `finish` reports the failure, unless the attempt has ended for another reason by then.
    write.catch(() => {});
    this.writes.push(write);
    this.gathered = new Map();
    this.sentBytes = this.bytes;
  }
}
