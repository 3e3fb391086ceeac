import { MillraceError } from "@millrace/shared";
import type { PreparedJob } from "../bundle/prepare-job.js";
import { failureOf, startJob, type Leader } from "../local-job.js";
import { paint, say } from "../terminal.js";
import type { JobRunner } from "./watch-job.js";

/** Runs the versions of a job on the driver of `millrace run`. */
export class LocalRunner implements JobRunner {
  /** Rejects if no later version could run either. */
  readonly lost: Promise<never>;
  private lose!: (error: Error) => void;
  private name: string | undefined;
  /** Resolves once the job has ended, and that has been told. */
  private ended: Promise<void> | undefined;

  constructor(
    private readonly leader: Leader,
    private readonly store: string,
  ) {
    this.lost = new Promise((_, reject) => (this.lose = reject));
  }

  get isRunning(): boolean {
    return this.name !== undefined && this.leader.jobs.get(this.name)?.ended !== undefined;
  }

  async run(job: PreparedJob): Promise<void> {
    if (this.isRunning && (await this.replace(job))) return;
    await this.ended;
    this.name = job.spec.name;
    const { ended } = await startJob(this.leader, job, {}, this.store);
    say(`Running "${this.name}", and watching its code.`);
    this.ended = ended.then((outcome) => {
      const failure = failureOf(outcome, job.spec.name, this.store, "Save a fix to resume from it.");
      if (failure?.kind === "refused") this.lose(failure);
      else if (failure) say(`${paint("red", "error:", process.stderr)} ${failure.message}`);
    });
  }

  async stop(): Promise<void> {
    if (this.name !== undefined) await this.leader.stop(this.name, "stopped");
    await this.ended;
  }

  /** Gives false if the old code failed meanwhile, and left nothing to replace. */
  private async replace({ spec, bundle }: PreparedJob): Promise<boolean> {
    if (spec.name !== this.name) {
      const cure = "Change it back, or press Ctrl-C and run the job again.";
      throw new MillraceError("refused", `The job's name changed to "${spec.name}", which has its own state. ${cure}`);
    }
    const batch = await this.leader.replace(spec, bundle).catch((error: unknown) => {
      if (this.isRunning || !this.leader.jobs.get(spec.name)?.fault) throw error;
      return undefined;
    });
    if (batch !== undefined) say(`Replaced "${spec.name}" after batch ${batch}.`);
    return batch !== undefined;
  }
}
