import { setTimeout } from "node:timers/promises";
import { pauseReason } from "../blame/suspicion.js";
import type { WorkNote } from "../blame/work-note.js";
import type { JobEntry } from "./job-entry.js";
import type { Term } from "./term.js";

const POLL_MS = 50;
/** A suspect that neither commits nor kills the driver, as when it has no executor, makes way after its pause plus this. */
const TURN_MS = 30_000;

/**
 * Pauses a job that is suspected of killing the driver, and resolves when it may start. Suspects take turns, each until
 * its first commit, so that another death points at one of them.
 */
export async function pauseSuspect(term: Term, job: JobEntry, note: WorkNote): Promise<void> {
  const { pauseMs } = note.suspicion;
  let [calledOff, mayStart] = [false, false];
  const isCalledOff = (): boolean => (calledOff ||= term.isOver || Boolean(job.stopAs ?? job.successor));
  job.obstacle = pauseReason("the driver", note.suspicion);
  void term.suspectQueue(async () => {
    if (isCalledOff()) return;
    note.setPaused(true);
    await waitUntil(isCalledOff, pauseMs);
    if (isCalledOff()) return;
    mayStart = true;
    await waitUntil(() => !job.ended || Boolean(job.run?.status?.totals.batches), pauseMs + TURN_MS);
  });
  await waitUntil(() => mayStart || isCalledOff(), Infinity);
  note.setPaused(false);
  job.obstacle = undefined;
}

async function waitUntil(isDone: () => boolean, limitMs: number): Promise<void> {
  for (let waitedMs = 0; waitedMs < limitMs && !isDone(); waitedMs += POLL_MS) await setTimeout(POLL_MS);
}
