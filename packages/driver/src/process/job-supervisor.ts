import { checkBundle, commitOf } from "@millrace/checkpoint";
import type { Logger } from "@millrace/runtime";
import { fromFault, MillraceError, toFault, type Fault } from "@millrace/shared";
import { isGuilty, isSuspect, killsProcess } from "../blame/suspicion.js";
import { WorkNote } from "../blame/work-note.js";
import { checkpointGone, noSuchJob, recordOf, statusField } from "../jobs/job-record.js";
import type { Outcome, RunLimits } from "../jobs/job-run-types.js";
import { ManifestWriter } from "../jobs/manifest-writer.js";
import type { Code, JobEntry } from "./job-entry.js";
import { pauseSuspect } from "./pause-suspect.js";
import type { Term } from "./term.js";

/**
 * Looks after one job from its start to its end. It starts a new run of the job when the store has lost a write or was
 * unavailable, and when the job's code is replaced.
 */
export class JobSupervisor {
  /** Resolves with the last committed batch. */
  readonly started: Promise<number>;
  readonly ended: Promise<Outcome>;
  private readonly log: Logger;
  /** Whether the next run is the first since a previous leader left the job running. */
  private isTakeover: boolean;

  /**
   * Without `code`, it runs the code in the store. With `waitForStore`, an unavailable store delays the start instead
   * of failing it.
   */
  constructor(
    private readonly term: Term,
    private readonly name: string,
    private readonly job: JobEntry,
    private code: Code | undefined,
    private readonly limits: RunLimits,
    waitForStore: boolean,
  ) {
    this.log = term.log.child({ job: name });
    this.isTakeover = waitForStore;
    this.started = waitForStore ? this.resume() : this.startRun(false);
    this.ended = job.ended = this.started
      .then(() => this.supervise())
      .catch((error: unknown): Outcome => ({ kind: "failed", fault: toFault(error) }))
      .then((outcome) => {
        Object.assign(job, { status: job.run?.status, run: undefined, ended: undefined, successor: undefined });
        if (outcome.kind === "failed") job.fault = outcome.fault;
        return outcome;
      });
  }

  private async startRun(hasRun: boolean): Promise<number> {
    const { job, limits } = this;
    const resuming = hasRun || !this.code;
    const { code, batch } = this.code ? { code: this.code, batch: undefined } : await this.storedCode(hasRun);
    const note = new WorkNote(this.term.store.description, code.spec, this.isTakeover ? batch : undefined);
    this.isTakeover = false;
    try {
      if (isSuspect(note.suspicion)) await this.holdSuspect(note);
      if (job.isAbandoned) throw new MillraceError("refused", `Job "${this.name}" is being removed.`);
      job.run = this.term.startRun({ ...code, resuming, limits, workNote: note.file }, job.watch);
    } catch (error) {
      note.discard();
      throw error;
    }
    void job.run.ended.then(() => note.discard());
    if (job.stopAs ?? job.successor) job.run.stop(job.stopAs ?? "running");
    return job.run.started;
  }

  /** For a job that was running when earlier drivers died. Throws if it is the cause, and otherwise pauses it. */
  private async holdSuspect(note: WorkNote): Promise<void> {
    if (!isGuilty(note.suspicion)) return pauseSuspect(this.term, this.job, note);
    const fault = killsProcess("the driver", note.suspicion);
    this.job.watch?.addError("failed", fault.message);
    await this.recordFailure(fault);
    throw fromFault(fault);
  }

  private resume(): Promise<number> {
    const { job } = this;
    return this.term
      .retryWhileUnavailable(
        () => this.startRun(true),
        (obstacle) => (job.obstacle = obstacle),
      )
      .finally(() => (job.obstacle = undefined));
  }

  private async swap({ code, settle }: NonNullable<JobEntry["successor"]>): Promise<void> {
    this.job.successor = undefined;
    this.code = code;
    const started = this.startRun(true);
    settle(started);
    try {
      this.log.info(`Replaced after batch ${await started}`);
    } catch (error) {
      this.log.warn(`The replacement did not start, so the job goes on as it was. ${toFault(error).message}`);
      this.code = undefined;
      await this.resume();
    }
  }

  private async supervise(): Promise<Outcome> {
    const { term, job, log } = this;
    log.info("Started");
    let outcome = await job.run!.ended;
    while (
      (job.successor && outcome.kind !== "deposed") ||
      outcome.kind === "rewound" ||
      (outcome.kind === "died" && outcome.fault.kind === "unavailable")
    ) {
      job.status = job.run!.status ?? job.status;
      outcome = await (job.successor ? this.swap(job.successor) : this.resume()).then(
        () => job.run!.ended,
        (error: unknown): Outcome => (term.isOver ? { kind: "deposed" } : { kind: "failed", fault: toFault(error) }),
      );
    }
    if (outcome.kind === "died") {
      await this.recordFailure(outcome.fault);
      outcome = { kind: "failed", fault: outcome.fault };
    }
    if (outcome.kind !== "failed")
      log.info(outcome.kind === "stopped" || job.isAbandoned ? "Stopped" : "Left to the next leader");
    else if (!term.showsFailures) log.error(`Failed. ${outcome.fault.message}`);
    return outcome;
  }

  /**
   * Records a failure that the job's own thread cannot. Claiming the job first also makes the store reject any write of
   * a dead thread that is still on its way.
   */
  private async recordFailure(fault: Fault): Promise<void> {
    const { term } = this;
    const fields = [statusField({ state: "failed", fault })];
    const record = async (): Promise<void> =>
      (await ManifestWriter.claim(term.store, this.name, term.epoch)).write({ fields });
    await Promise.race([term.retryWhileUnavailable(record).catch(() => {}), term.over]);
  }

  /** The job's code in the store, and its last committed batch. */
  private async storedCode(hasRun: boolean): Promise<{ code: Code; batch: number }> {
    const { name } = this;
    const { store } = this.term;
    const manifest = await store.read(name);
    const spec = manifest && recordOf(manifest.fields)?.spec;
    if (!spec) throw hasRun ? checkpointGone(name, store.description) : noSuchJob(name, store.description);
    if (!spec.bundle)
      throw new MillraceError(
        "refused",
        `The code of job "${name}" is not stored, since it was imported or last ran inside a program. Submit it.`,
      );
    const [bundle] = await store.getBlobs(name, [spec.bundle]);
    if (!bundle && !(await store.read(name))) throw checkpointGone(name, store.description);
    return { code: { spec, bundle: checkBundle(spec, bundle) }, batch: commitOf(manifest.fields)?.batch ?? 0 };
  }
}
