import { fromFault, MillraceError, toFault, type PieceCache } from "@millrace/shared";
import { pinJob } from "../state/snapshot.js";
import { storePieces } from "../upgrade/store-pieces.js";
import type { Code, JobEntry } from "./job-entry.js";
import { steppedDown, type Term } from "./term.js";

/**
 * Swaps a running job's code between two batches, once the driver and every executor have loaded the new code. Resolves
 * with the last batch of the old code. If it rejects, the old code keeps running.
 */
export async function replaceCode(
  term: Term,
  job: JobEntry,
  code: Code,
  cache: PieceCache | undefined,
): Promise<number> {
  const endedMeanwhile = job.ended!.then((): never => {
    const cure = "Submit the new code again.";
    throw new MillraceError("refused", `Job "${code.spec.name}" ended while it was being replaced. ${cure}`);
  });
  endedMeanwhile.catch(() => {});
  // No manifest names the new code's blobs yet, so without a pin the running job would delete them as garbage.
  const unpin = await pinJob(term.store, code.spec.name);
  try {
    await storePieces(term.store, code.spec, cache);
    await runTrial(term, code);
    if (job.stopAs || !job.ended) return await endedMeanwhile;
    const started = new Promise<number>((settle) => (job.successor = { code, settle }));
    // The job stays recorded as running. If this driver dies now, the next one resumes whichever code the store has.
    job.run?.stop("running");
    return await Promise.race([started, endedMeanwhile]);
  } catch (error) {
    if (!job.ended || job.stopAs || term.isOver) throw error;
    const { kind, message } = toFault(error);
    throw new MillraceError(kind, `${message}\nThe job was not replaced, and goes on as it was.`);
  } finally {
    await unpin();
  }
}

/** Rejects unless the code loads here and on every executor, and fits the checkpoint. */
async function runTrial(term: Term, code: Code): Promise<void> {
  const { name, bundle: blob } = code.spec;
  await term.store.putBlobs(name, new Map([[blob!, code.bundle]]));
  const trial = term.startRun({ ...code, resuming: true, limits: {}, trial: true });
  await trial.started;
  trial.stop("stopped");
  const outcome = await trial.ended;
  if (outcome.kind !== "stopped") throw "fault" in outcome ? fromFault(outcome.fault) : steppedDown();
}
