import { setTimeout } from "node:timers/promises";
import { isKind, MillraceError } from "@millrace/shared";

const DELAY_MS = { first: 20, longest: 500 };

/** Paces the attempts of one call, and ends them once they have failed for `timeoutMs` in a row. */
export class Patience {
  private delayMs = DELAY_MS.first;
  private failingSince: number | undefined;

  constructor(private readonly timeoutMs: number) {}

  /** Waits until it is time for the next attempt. Throws if the error is final, or the time is up. */
  async afterFailure(error: unknown): Promise<void> {
    if (!isKind(error, "unavailable")) throw error;
    this.failingSince ??= performance.now();
    if (performance.now() - this.failingSince >= this.timeoutMs)
      throw new MillraceError("unavailable", `Gave up after ${this.timeoutMs} ms. ${error.message}`);
    await this.pause();
  }

  /** The job answered, and asked for a wait. That can go on for any time. */
  afterFull(): Promise<void> {
    this.failingSince = undefined;
    return this.pause();
  }

  async repeat<T>(attempt: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        await this.afterFailure(error);
      }
    }
  }

  /** The delay varies, so that callers who failed together do not come back together. */
  private async pause(): Promise<void> {
    await setTimeout(this.delayMs * (0.5 + Math.random() / 2));
    this.delayMs = Math.min(DELAY_MS.longest, 2 * this.delayMs);
  }
}
