import type { Phases } from "@millrace/runtime/views";

/** Splits one batch's time among its phases. Each moment counts for exactly one, so they add up to the whole. */
export class PhaseTimer {
  readonly phases: Phases = {
    planMs: 0,
    recordMs: 0,
    dispatchMs: 0,
    executorsMs: 0,
    outputsMs: 0,
    commitMs: 0,
    stalledMs: 0,
  };
  private readonly startedAt = performance.now();
  private lappedAt = this.startedAt;

  get totalMs(): number {
    return this.lappedAt - this.startedAt;
  }

  /** Adds the time since the last call to `phase`. */
  lap(phase: keyof Phases): void {
    const now = performance.now();
    this.phases[phase] += now - this.lappedAt;
    this.lappedAt = now;
  }
}
