// Decides whether a job is what kills a process.
//
// A segmentation fault or a SIGKILL leaves no trace of its cause, and to the survivors it looks the same as a kill from
// outside. So the job is put to a test. After two deaths during its work, with no commit between, it is a suspect. It is
// paused, and then allowed to work again. If processes live through the pause, and one dies soon after the job resumes,
// that is evidence against it. Kills from outside do not stop for the pause, so they give no such evidence.
import type { Fault } from "@millrace/shared";

/** What is known against a job since its last commit. */
export interface Suspicion {
  /** How many times a process died while the job was working in it. */
  readonly deaths: number;
  /** How long the job must pause before it works again. It is 0 unless the job is a suspect. */
  readonly pauseMs: number;
  readonly failedTests: number;
}

export const NO_SUSPICION: Suspicion = { deaths: 0, pauseMs: 0, failedTests: 0 };

/** One death is everyday life, and recovery from it must not be slowed. */
const DEATHS_TO_SUSPECT = 2;
/** The pause doubles from one test to the next, so kills that come at a steady pace cannot fit both. */
const TESTS_TO_FAIL = 2;
const SHORTEST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 5 * 60_000;

/** The suspicion after a process died in which the job had been working for `workedMs`. */
export function afterDeath({ deaths, pauseMs, failedTests }: Suspicion, workedMs: number): Suspicion {
  if (deaths + 1 < DEATHS_TO_SUSPECT) return { ...NO_SUSPICION, deaths: deaths + 1 };
  // A test counts only if the quiet pause was much longer than the work that ended in the death.
  const counts = pauseMs > 0 && pauseMs >= Math.min(2 * workedMs, LONGEST_PAUSE_MS);
  return {
    deaths: deaths + 1,
    pauseMs: Math.min(LONGEST_PAUSE_MS, Math.max(SHORTEST_PAUSE_MS, 2 * pauseMs, 3 * workedMs)),
    failedTests: failedTests + (counts ? 1 : 0),
  };
}

export function isSuspect({ pauseMs }: Suspicion): boolean {
  return pauseMs > 0;
}

export function isGuilty({ failedTests }: Suspicion): boolean {
  return failedTests >= TESTS_TO_FAIL;
}

type Victim = "an executor" | "the driver";

/** Why a suspect is waiting, for `millrace jobs`. */
export function pauseReason(victim: Victim, { deaths }: Suspicion): string {
  return `The process of ${victim} died ${deaths} times while this job worked in it. The job is paused for a moment, to see whether it is the cause.`;
}

/** The kind is `refused`, which is never retried, because another attempt would kill another process. */
export function killsProcess(victim: Victim, { deaths }: Suspicion): Fault {
  const message =
    `The job kills the process of ${victim}, which died ${deaths} times while the job worked in it, and not while ` +
    `the job was paused. The usual causes are a crash in a native add-on, and running out of memory. ` +
    `See that process's standard error and exit status: SIGSEGV (139) or SIGABRT (134) is a crash, and SIGKILL (137) ` +
    `is usually the kernel's out-of-memory killer.`;
  return { kind: "refused", message };
}
