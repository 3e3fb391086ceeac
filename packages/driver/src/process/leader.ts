import { bundleName } from "@millrace/checkpoint";
import { checkJobName, formatBytes, limits, MillraceError, toFault, type JobSpec } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { checkpointGone, noSuchJob, recordOf } from "../jobs/job-record.js";
import type { Outcome, RunLimits } from "../jobs/job-run-types.js";
import type { CommittedStates, HashedKey } from "../jobs/key-lookups.js";
import type { Executors } from "../membership/executors.js";
import { JobWatch } from "../monitoring/job-watch.js";
import { importState, type ImportRequest } from "../state/import-state.js";
import { KeyReader } from "../state/key-reader.js";
import type { Code, JobEntry } from "./job-entry.js";
import { JobSupervisor } from "./job-supervisor.js";
import { releaseSources } from "./release-sources.js";
import { replaceCode } from "./replace-code.js";
import { Term, type TermOptions } from "./term.js";

export interface StartedJob {
  /** The last committed batch, or 0. */
  readonly batch: number;
  readonly ended: Promise<Outcome>;
}

/** Carries out the commands that act on jobs, such as submit, stop and remove, for as long as this driver leads. */
export class Leader {
  readonly executors: Executors;
  readonly jobs = new Map<string, JobEntry>();
  readonly store: Store;
  readonly intake: TermOptions["intake"];
  private readonly term: Term;
  private readonly keys: KeyReader;
  /** For each job that is being replaced, imported into or removed, which of these it is. */
  private readonly busy = new Map<string, string>();
  /** Resolves once every job that the previous leader left running is in `jobs`. */
  private resumed: Promise<unknown> = Promise.resolve();
  /** Jobs that were removed on purpose. An executor that was away may still name them, and they are not lost. */
  private readonly removed = new Set<string>();

  constructor(options: TermOptions, epoch: number) {
    this.store = options.store;
    this.intake = options.intake;
    this.keys = new KeyReader(options.store);
    this.term = new Term(options, epoch, {
      wasRunning: (name) => void this.failIfLost(name).catch(() => {}),
      output: (executor, output) => this.jobs.get(output.job)?.watch?.addOutput(executor, output),
    });
    this.executors = this.term.executors;
  }

  async submit(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array, runLimits: RunLimits = {}): Promise<StartedJob> {
    if (!this.jobs.has(spec.name)) await this.resumed;
    this.checkNotBusy(spec.name);
    return this.launch(spec.name, codeOf(spec, bundle), runLimits, false);
  }

  /** Swaps a running job's code. Returns the last batch of the old code, or `undefined` if the job is not running. */
  async replace(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array): Promise<number | undefined> {
    const { name } = spec;
    if (!this.jobs.has(name)) await this.resumed;
    const job = this.jobs.get(name);
    if (!job?.ended) return undefined;
    this.checkNotBusy(name);
    const code = codeOf(spec, bundle);
    return this.exclusively(name, "replaced", () => replaceCode(this.term, job, code, this.intake?.cache));
  }

  /** Imports state into a stopped job. Returns the id of the job's last batch. */
  async import(request: ImportRequest): Promise<number> {
    const { job: name } = request;
    await this.resumed;
    this.checkStopped(name);
    const batch = await this.exclusively(name, "imported into", () =>
      importState(this.store, this.term.epoch, request),
    );
    // The figures from the job's last run, such as its number of keys, are now out of date.
    this.jobs.delete(name);
    return batch;
  }

  /** The keys' states at the job's last commit, whether or not it runs. */
  readKeys(name: string, operator: string, keys: readonly HashedKey[]): Promise<CommittedStates> {
    const run = this.jobs.get(name)?.run;
    return this.keys.readKeys(name, operator, keys, run && (() => run.lookUp(operator, keys)));
  }

  /** Starts a job with the code that the store has for it. `waitForStore` makes it wait out an outage of the store. */
  start(name: string, waitForStore = false): Promise<StartedJob> {
    this.checkNotBusy(name);
    return this.launch(name, undefined, {}, waitForStore);
  }

  /** Starts the jobs that were running when the last leader ended. */
  async resumeAll(): Promise<void> {
    const { store, log } = this.term;
    const resume = async (name: string): Promise<void> => {
      const cannot = (error: unknown): void => {
        if (!this.term.isOver) log.error({ job: name }, `The job cannot resume. ${toFault(error).message}`);
      };
      const manifest = await this.term.retryWhileUnavailable(() => store.read(name)).catch(cannot);
      const record = manifest && recordOf(manifest.fields);
      if (record?.status.state === "running" && record.spec.bundle && !this.jobs.has(name))
        this.start(name, true).catch(cannot);
    };
    const resumed = this.term
      .retryWhileUnavailable(() => store.listJobs())
      .then((names) => Promise.all(names.map(resume)));
    this.resumed = resumed.catch(() => {});
    await resumed;
  }

  /** Resolves once the job has ended. `as` is the status to record: with `running`, the next leader resumes it. */
  async stop(name: string, as: "stopped" | "running"): Promise<void> {
    if (!this.jobs.has(name)) await this.resumed;
    const job = this.jobs.get(name);
    if (!job?.ended) return;
    job.stopAs = as;
    job.run?.stop(as);
    await job.ended;
  }

  /** Gives warnings of what the job leaves behind in other systems. */
  async remove(name: string): Promise<string[]> {
    const { store } = this.term;
    checkJobName(name);
    if (!this.jobs.has(name)) await this.resumed;
    await this.abandonStop(name);
    this.checkStopped(name);
    return this.exclusively(name, "removed", async () => {
      if (!this.jobs.has(name) && !(await store.listJobs()).includes(name)) throw noSuchJob(name, store.description);
      const warnings = await releaseSources(this.term, name);
      if ((await store.remove(name, this.term.epoch)) === "fenced")
        throw new MillraceError("refused", `Job "${name}" was started again meanwhile, and so was not removed.`);
      this.jobs.delete(name);
      this.removed.add(name);
      return warnings;
    });
  }

  /** Ends the term, and resolves once every job's threads have ended. */
  async close(): Promise<void> {
    const ended = [...this.jobs.values()].flatMap((job) => job.ended ?? []);
    this.term.end();
    await Promise.all(ended);
  }

  private launch(
    name: string,
    code: Code | undefined,
    runLimits: RunLimits,
    waitForStore: boolean,
  ): Promise<StartedJob> {
    checkJobName(name);
    const earlier = this.jobs.get(name);
    if (earlier?.ended) {
      const cure = `Stop it first, with \`millrace stop ${name}\`${code ? ", or give --replace" : ""}.`;
      throw new MillraceError("refused", `Job "${name}" is already running. ${cure}`);
    }
    const watch = earlier?.watch ?? new JobWatch();
    const job: JobEntry = { run: undefined, ended: undefined, stopAs: undefined, watch };
    this.jobs.set(name, job);
    const { started, ended } = new JobSupervisor(this.term, name, job, code, runLimits, waitForStore);
    return started.then(
      (batch) => ({ batch, ended }),
      async (error: unknown) => {
        await ended;
        // A submit that was turned down leaves things as they were.
        if (!waitForStore && earlier) this.jobs.set(name, earlier);
        else if (!waitForStore) this.jobs.delete(name);
        throw error;
      },
    );
  }

  /**
   * Marks a job as failed if an executor was running it and the store does not have it. If the store lost its data while
   * no driver led, nothing else would show that the job is missing.
   */
  private async failIfLost(name: string): Promise<void> {
    const { store, log } = this.term;
    const isKnown = (): boolean => this.jobs.has(name) || this.removed.has(name);
    if (isKnown() || (await this.term.retryWhileUnavailable(() => store.read(name))) || isKnown()) return;
    const fault = toFault(checkpointGone(name, store.description));
    this.jobs.set(name, { run: undefined, ended: undefined, stopAs: undefined, fault });
    log.error({ job: name }, `Failed. ${fault.message}`);
  }

  /** A stop must write to the store, so a job that has filled the store could otherwise never be removed. */
  private async abandonStop(name: string): Promise<void> {
    const job = this.jobs.get(name);
    if (!job?.ended || job.stopAs !== "stopped") return;
    job.isAbandoned = true;
    job.run?.halt();
    await job.ended;
  }

  private checkStopped(name: string): void {
    if (!this.jobs.get(name)?.ended) return;
    throw new MillraceError("refused", `Job "${name}" is running. Stop it first, with \`millrace stop ${name}\`.`);
  }

  private checkNotBusy(name: string): void {
    const doing = this.busy.get(name);
    if (doing) throw new MillraceError("refused", `Job "${name}" is being ${doing}. Try again once that is done.`);
  }

  private async exclusively<T>(name: string, doing: string, work: () => Promise<T>): Promise<T> {
    this.checkNotBusy(name);
    this.busy.set(name, doing);
    return work().finally(() => this.busy.delete(name));
  }
}

function codeOf(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array): Code {
  if (bundle.length <= limits.bundleBytes) return { spec: { ...spec, bundle: bundleName(bundle) }, bundle };
  throw new MillraceError("usage", `The job's bundle is larger than ${formatBytes(limits.bundleBytes)}. Import less.`);
}
