import { inRequests, lostBlob, type FetchBlobs } from "@millrace/checkpoint";
import { openFrames, toFrame } from "@millrace/codec";
import type { IdsBlob, Named } from "@millrace/shared";
import type { ManifestWriter, PendingChange } from "../manifest-writer.js";
import { ENTRY_BYTES, runHas, setExpiry, sortedRun } from "./id-run.js";

/** So many runs of about the same size are joined into one. An id is then written at most seven times in its life. */
const JOINED_RUNS = 8;
/** A run of 8⁶ ids, which is 4 MiB, is left alone until it expires. */
const FINAL_TIER = 6;

interface Run {
  readonly name: string;
  readonly entries: Buffer;
  readonly expiresAt: number;
}

/**
 * The ids that one inbox has seen in the last `keptMs`. Each write adds a small run of them to the checkpoint, together
 * with their records, so an id is stored if and only if its records are.
 */
export class SentIds {
  private runs: Run[] = [];

  constructor(
    private readonly manifest: ManifestWriter,
    private readonly source: string,
    private readonly keptMs: number,
  ) {}

  get count(): number {
    return this.runs.reduce((sum, { entries }) => sum + entries.length / ENTRY_BYTES, 0);
  }

  /** Takes those of `stored` that are its own. */
  async load(stored: readonly Named<IdsBlob>[], fetch: FetchBlobs): Promise<void> {
    const own = stored.filter(({ source, keptMs }) => source === this.source && keptMs === this.keptMs);
    for (const request of inRequests(own)) {
      const blobs = await fetch(request.map(({ name }) => name));
      for (const [index, { name, expiresAt }] of request.entries()) {
        const blob = blobs[index];
        const entries = blob && openFrames(blob)?.[0];
        if (!entries) throw lostBlob(`The list of ids that were sent to "${this.source}"`, name, blob);
        this.runs.push({ name, entries, expiresAt });
      }
    }
  }

  has(entry: Buffer, now: number): boolean {
    return this.runs.some(({ entries }) => runHas(entries, entry, now));
  }

  hasExpiredRuns(now: number): boolean {
    return this.runs.some(({ expiresAt }) => expiresAt < now);
  }

  /** The change that adds the entries, and drops the runs that have expired. Only one may be pending at a time. */
  add(entries: readonly Buffer[], now: number): PendingChange {
    const dropped = new Set(this.runs.filter(({ expiresAt }) => expiresAt < now));
    const added: Run[] = [];
    if (entries.length > 0) {
      for (const entry of entries) setExpiry(entry, now + this.keptMs);
      const joined = this.runsToJoin(entries.length);
      for (const run of joined) dropped.add(run);
      added.push({
        name: this.manifest.newBlobName(),
        entries: sortedRun([...joined.map((run) => run.entries), ...entries], now),
        expiresAt: Math.max(now + this.keptMs, ...joined.map((run) => run.expiresAt)),
      });
    }
    const { source, keptMs } = this;
    const infoOf = ({ entries: { length: bytes }, expiresAt }: Run): IdsBlob => {
      return { kind: "ids", source, keptMs, expiresAt, bytes };
    };
    return {
      blobs: [
        ...[...dropped].map(({ name }) => [name, null] as const),
        ...added.map((run) => [run.name, infoOf(run)] as const),
      ],
      contents: new Map(added.map((run) => [run.name, toFrame([run.entries])])),
      applied: () => (this.runs = [...this.runs.filter((run) => !dropped.has(run)), ...added]),
    };
  }

  /** The runs that a new one of `count` ids takes in. Having grown by those of its own tier, it may fill the next. */
  private runsToJoin(count: number): Run[] {
    const joined: Run[] = [];
    for (let tier = tierOf(count); tier < FINAL_TIER; tier++) {
      const peers = this.runs.filter(({ entries }) => tierOf(entries.length / ENTRY_BYTES) === tier);
      if (tierOf(count) !== tier || peers.length < JOINED_RUNS - 1) continue;
      for (const run of peers.slice(0, JOINED_RUNS - 1)) {
        joined.push(run);
        count += run.entries.length / ENTRY_BYTES;
      }
    }
    return joined;
  }
}

/** The logarithm to the base `JOINED_RUNS`, rounded down. */
function tierOf(count: number): number {
  return Math.floor((31 - Math.clz32(count)) / Math.log2(JOINED_RUNS));
}
