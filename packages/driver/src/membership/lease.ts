import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout } from "node:timers/promises";
import { isKind, messageOf, MillraceError, type Logger } from "@millrace/shared";
import type { Store } from "@millrace/store";

/**
 * A standby takes over this long after the leader's last renewal. That is most of a takeover, and leaves 7 of its 10 s
 * for threads to start and shards to load. A leader that merely stalls this long loses only its lease.
 */
const LEASE_MS = 3000;
const RENEW_MS = 500;
const POLL_MS = 250;
/** Enough to see a dead holder's lease run out. */
const POLLS_BEFORE_REFUSAL = (LEASE_MS + RENEW_MS) / POLL_MS;

/**
 * A driver's right to run the jobs of a store. The lease only keeps two drivers from getting in each other's way. What
 * keeps a deposed one from committing is its epoch, which the store checks in every update.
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
   * Resolves with the epoch once this process leads, or with `undefined` if it was released first. A `standby` waits
   * for as long as it takes; anyone else waits only for a dead holder's lease to run out.
   *
   * The rest of another's lease is counted down in answered polls, not by the clock. While the store is stalled or away
   * the holder cannot renew, and that must not count against it.
   */
  async acquire(standby: boolean): Promise<number | undefined> {
    let leftMs = 0;
    for (let polls = 0; !this.released.signal.aborted; polls++) {
      const answer = await this.store.lead(this.holder, LEASE_MS, undefined, leftMs > 0).catch((error: unknown) => {
        if (!standby || !isKind(error, "unavailable")) throw error;
        if (polls === 0) this.log.warn(`Waiting. ${error.message}`);
        return undefined;
      });
      if (answer?.kind === "leader") return answer.epoch;
      if (answer && (answer.leftMs === undefined || (!standby && polls >= POLLS_BEFORE_REFUSAL))) {
        throw new MillraceError(
          "refused",
          `${this.store.description} is in use by another Millrace process, ${answer.holder}. ` +
            `Stop that one, submit the job to it, or choose another checkpoint location.`,
        );
      }
      if (answer && polls === 0) this.log.info(`Standing by, since ${answer.holder} has the lease`);
      if (answer?.leftMs !== undefined) leftMs = Math.max(leftMs, Math.min(answer.leftMs, LEASE_MS)) - POLL_MS;
      await this.sleep(POLL_MS);
    }
    return undefined;
  }

  /**
   * Keeps the lease, also through an outage of the store. Resolves if it is lost to another driver, or released.
   * `unsure` is called for each renewal that fails.
   */
  hold(epoch: number, unsure: () => void = () => {}): Promise<void> {
    return (this.renewing = this.renew(epoch, unsure));
  }

  async release(): Promise<void> {
    this.released.abort();
    await this.renewing;
    // A lease that cannot be given back runs out by itself.
    await this.store.resign(this.holder).catch(() => {});
  }

  private async renew(epoch: number, unsure: () => void): Promise<void> {
    while (await this.sleep(RENEW_MS)) {
      try {
        const answer = await this.store.lead(this.holder, LEASE_MS, epoch);
        if (answer.kind !== "leader" || answer.epoch !== epoch) return;
      } catch (error) {
        this.log.debug(`The lease could not be renewed. ${messageOf(error)}`);
        unsure();
      }
    }
  }

  private sleep(delayMs: number): Promise<boolean> {
    return setTimeout(delayMs, true, { signal: this.released.signal }).catch(() => false);
  }
}
