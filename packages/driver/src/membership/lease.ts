import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout } from "node:timers/promises";
import type { Logger } from "@millrace/runtime";
import { isKind, messageOf, MillraceError } from "@millrace/shared";
import type { LeaseEnd, Store } from "@millrace/store";

/**
 * A standby takes over this long after the leader's last renewal. A takeover should finish within 10 s, so this leaves
 * 7 s for threads to start and shards to load. If the leader was only stalled, it loses its lease but no data.
 */
const LEASE_MS = 3000;
const RENEW_MS = 500;
const POLL_MS = 250;
/**
 * The most that the time between two answers from the store counts for, so that a stalled store cannot expire a lease.
 */
const LONGEST_STEP_MS = 2 * POLL_MS;
/**
 * The least time that a new driver waits. A lease may have expired only because the store was unavailable, and its
 * holder then needs a moment to renew it.
 */
const SHORTEST_WAIT_MS = 2 * RENEW_MS;

/**
 * Tells a waiting driver when another driver's lease has expired. The holder cannot renew while the store is stalled or
 * unavailable, so only time during which the store answers is counted.
 */
class LeaseCountdown {
  /** The time that has been counted so far. */
  watchedMs = 0;
  private endsAtMs = Infinity;
  private last: { readonly end: number; readonly seenAt: number } | undefined;

  /** Whether the lease will have expired by the next poll. */
  get isOver(): boolean {
    return this.watchedMs + POLL_MS >= this.endsAtMs;
  }

  see({ at, inMs }: LeaseEnd): void {
    const { last } = this;
    const seenAt = performance.now();
    this.last = { end: at, seenAt };
    if (!last) {
      this.endsAtMs = Math.max(SHORTEST_WAIT_MS, Math.min(inMs, LEASE_MS));
      return;
    }
    this.watchedMs += Math.min(seenAt - last.seenAt, LONGEST_STEP_MS);
    if (last.end !== at) this.endsAtMs = this.watchedMs + LEASE_MS;
  }
}

/**
 * A driver's right to run the jobs of a store. The lease only keeps two drivers from working at the same time. Safety
 * does not depend on it: a driver that has lost it cannot commit, because the store checks the epoch in every update.
 */
export class Lease {
  private readonly holder = `${hostname()} pid ${process.pid} (${randomBytes(4).toString("hex")})`;
  private readonly released = new AbortController();
  private renewing: Promise<void> | undefined;

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  /**
   * Resolves with the epoch once this process leads, or with `undefined` if `release` was called first. A `standby`
   * waits without limit. Any other caller waits only until a dead holder's lease expires, and is refused if the holder
   * lives.
   */
  async acquire(standby: boolean): Promise<number | undefined> {
    const countdown = new LeaseCountdown();
    for (let polls = 0; !this.released.signal.aborted; polls++) {
      const answer = await this.store
        .lead(this.holder, LEASE_MS, undefined, !countdown.isOver)
        .catch((error: unknown) => {
          if (!standby || !isKind(error, "unavailable")) throw error;
          if (polls === 0) this.log.warn(`Waiting. ${error.message}`);
          return undefined;
        });
      if (answer?.kind === "leader") return answer.epoch;
      if (answer?.end) countdown.see(answer.end);
      if (answer && (!answer.end || (!standby && countdown.watchedMs > LEASE_MS + RENEW_MS))) {
        throw new MillraceError(
          "refused",
          `${this.store.description} is in use by another Millrace process, ${answer.holder}. ` +
            `Stop that one, submit the job to it, or choose another checkpoint location.`,
        );
      }
      if (answer && polls === 0) this.log.info(`Standing by, since ${answer.holder} has the lease`);
      await this.sleep(POLL_MS);
    }
    return undefined;
  }

  /**
   * Keeps renewing the lease, even while the store is unavailable. Resolves when the lease is lost to another driver,
   * or released. `renewalFailed` is called for each renewal that fails.
   */
  hold(epoch: number, renewalFailed: () => void = () => {}): Promise<void> {
    return (this.renewing = this.renew(epoch, renewalFailed));
  }

  async release(): Promise<void> {
    this.released.abort();
    await this.renewing;
    // A lease that cannot be given back runs out by itself.
    await this.store.resign(this.holder).catch(() => {});
  }

  private async renew(epoch: number, renewalFailed: () => void): Promise<void> {
    while (await this.sleep(RENEW_MS)) {
      try {
        const answer = await this.store.lead(this.holder, LEASE_MS, epoch);
        if (answer.kind !== "leader" || answer.epoch !== epoch) return;
      } catch (error) {
        this.log.debug(`The lease could not be renewed. ${messageOf(error)}`);
        renewalFailed();
      }
    }
  }

  private sleep(delayMs: number): Promise<boolean> {
    return setTimeout(delayMs, true, { signal: this.released.signal }).catch(() => false);
  }
}
