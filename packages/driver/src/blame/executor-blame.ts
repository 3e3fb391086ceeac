import { afterDeath, isGuilty, isSuspect, NO_SUSPICION, type Suspicion } from "./suspicion.js";

/** What one run is doing on the executors, and what is known against it. */
class Conduct {
  suspicion = NO_SUSPICION;
  /** The executors that are loading the job's code. */
  readonly loading = new Set<string>();
  /** The executors of an attempt that has not been committed. */
  attempt: readonly string[] = [];
  /** When a suspect's pause began: the first time since the latest death that it asked to work. */
  pausedAt: number | undefined;
  lastBlamedAt = 0;
  /** The time that it has worked since it last committed or was blamed, up to `countedAt`. */
  workedMs = 0;
  private countedAt = 0;

  get isWorking(): boolean {
    return this.loading.size > 0 || this.attempt.length > 0;
  }

  worksOn(executor: string): boolean {
    return this.loading.has(executor) || this.attempt.includes(executor);
  }

  countUpTo(now: number): void {
    if (this.isWorking) this.workedMs += now - this.countedAt;
    this.countedAt = now;
  }
}

/**
 * Finds the run that kills executors, by the test that `suspicion.ts` describes. Suspects work one at a time, so that a
 * death points at one of them. Other runs are never held up. The caller passes the time in, and does all I/O.
 */
export class ExecutorBlame {
  private readonly runs = new Map<string, Conduct>();

  suspicionOf(run: string): Suspicion {
    return this.runs.get(run)?.suspicion ?? NO_SUSPICION;
  }

  /** Whether the run may load its code or start an attempt now. If not, the caller asks again later. */
  mayWork(run: string, now: number): boolean {
    const conduct = this.conductOf(run, now);
    if (!isSuspect(conduct.suspicion)) return true;
    if (now < (conduct.pausedAt ??= now) + conduct.suspicion.pauseMs) return false;
    return ![...this.runs.values()].some((other) => other !== conduct && other.isWorking && isSuspect(other.suspicion));
  }

  loadStarted(run: string, executor: string, now: number): void {
    this.conductOf(run, now).loading.add(executor);
  }

  loadEnded(run: string, executor: string, now: number): void {
    this.conductOf(run, now).loading.delete(executor);
  }

  dispatched(run: string, executors: readonly string[], now: number): void {
    this.conductOf(run, now).attempt = executors;
  }

  committed(run: string, now: number): void {
    const conduct = this.conductOf(run, now);
    conduct.suspicion = NO_SUSPICION;
    conduct.attempt = [];
    conduct.workedMs = 0;
  }

  forget(run: string): void {
    this.runs.delete(run);
  }

  /** Records that an executor died, and returns the runs that are now proven to kill executors. */
  died(executor: string, now: number): string[] {
    const all = [...this.runs.values()];
    const explained = all.some((conduct) => conduct.worksOn(executor) && conduct.suspicion.deaths > 0);
    const guilty: string[] = [];
    for (const [run, conduct] of this.runs) {
      conduct.countUpTo(now);
      if (conduct.worksOn(executor)) {
        conduct.suspicion = afterDeath(conduct.suspicion, conduct.workedMs);
        if (isGuilty(conduct.suspicion)) guilty.push(run);
        // The same work may be killing other executors too, which must not count as further deaths.
        conduct.loading.clear();
        conduct.attempt = [];
        conduct.workedMs = 0;
        conduct.lastBlamedAt = now;
      } else if (conduct.isWorking) {
        continue;
      } else if (isSuspect(conduct.suspicion) && !explained) {
        // Executors die even while this run is paused, so it is cleared. Just after its own attempt that proves nothing,
        // because the attempt may take a little longer to kill one executor than another.
        if (now - conduct.lastBlamedAt > conduct.suspicion.pauseMs / 2) conduct.suspicion = NO_SUSPICION;
      }
      conduct.pausedAt = undefined;
    }
    return guilty;
  }

  private conductOf(run: string, now: number): Conduct {
    let conduct = this.runs.get(run);
    if (!conduct) this.runs.set(run, (conduct = new Conduct()));
    conduct.countUpTo(now);
    return conduct;
  }
}
