import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { MillraceError } from "@millrace/shared";
import type { Leadership } from "../store.js";
import { nextEpoch } from "../transitions.js";
import { replaceFile, syncFolder, unlessMissing } from "./durable-files.js";
import { createLayout, type Layout } from "./layout.js";
import { bidsFor, type Lock } from "./lock.js";

/**
 * The content of the lease file. The lock decides who leads. This file only tells other processes who that is, and
 * passes the epoch on to the next leader.
 */
interface LeaseRecord {
  readonly holder: string;
  readonly epoch: number;
  readonly lock: string;
}

/** The lease on a folder, which lasts until it is given up or its thread ends. Calls must not overlap. */
export class Lease {
  private own: { readonly holder: string; readonly epoch: number; readonly lock: Lock } | undefined;

  /** `onTaken` runs whenever the lease is newly taken. */
  constructor(
    private readonly layout: Layout,
    private readonly onTaken: () => Promise<void>,
  ) {}

  async lead(holder: string, held: number | undefined): Promise<Leadership> {
    const { layout, own } = this;
    if (own && (await unlessMissing(stat(join(layout.locks, own.lock.id))))) {
      if (own.holder === holder) return { kind: "leader", epoch: own.epoch };
      return { kind: "taken", holder: own.holder };
    }
    // If we held the lock, someone has deleted its socket. It then no longer excludes others, so take it again.
    await this.release();
    await createLayout(layout);
    for await (const bid of bidsFor(layout.locks, "lease")) {
      if (bid.kind === "won") return this.take(bid.lock, holder, held);
      const record = await this.readRecord();
      if (record && bid.rivals.includes(record.lock)) return { kind: "taken", holder: record.holder };
    }
    return { kind: "taken", holder: "another process" };
  }

  async resign(holder: string): Promise<void> {
    if (this.own?.holder === holder) await this.release();
  }

  async release(): Promise<void> {
    const { own } = this;
    this.own = undefined;
    await own?.lock.release();
  }

  private async take(lock: Lock, holder: string, held: number | undefined): Promise<Leadership> {
    try {
      const epoch = nextEpoch((await this.readRecord())?.epoch ?? 0, held);
      const record: LeaseRecord = { holder, epoch, lock: lock.id };
      await this.onTaken();
      await replaceFile(this.layout.lease, `${JSON.stringify(record)}\n`);
      await syncFolder(this.layout.root);
      this.own = { holder, epoch, lock };
      return { kind: "leader", epoch };
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  private async readRecord(): Promise<LeaseRecord | undefined> {
    const text = await unlessMissing(readFile(this.layout.lease, "utf8"));
    if (text === undefined) return undefined;
    const record = parseRecord(text);
    if (record) return record;
    throw new MillraceError(
      "corrupt",
      `${this.layout.lease} is damaged. Delete that file, which holds no job's state.`,
    );
  }
}

function parseRecord(text: string): LeaseRecord | undefined {
  try {
    const record = JSON.parse(text) as LeaseRecord;
    return Number.isSafeInteger(record.epoch) ? record : undefined;
  } catch {
    return undefined;
  }
}
