import { setTimeout } from "node:timers/promises";
import { bundleName } from "@millrace/checkpoint";
import type { EncodedKey } from "@millrace/codec";
import type { LogLevel } from "@millrace/runtime";
import type { ThreadOptions } from "@millrace/runtime/threads";
import type { Logger } from "@millrace/runtime";
import {
  checkJobName,
  formatBytes,
  fromFault,
  isKind,
  limits,
  MillraceError,
  toFault,
  type JobSpec,
} from "@millrace/shared";
import type { Store } from "@millrace/store";
import { checkpointGone, noSuchJob, recordOf } from "../jobs/job-record.js";
import type { Outcome, RunLimits } from "../jobs/job-run-types.js";
import { Executors } from "../membership/executors.js";
import { JobWatch } from "../monitoring/job-watch.js";
import type { CommittedState } from "../state/get-state.js";
import { importState, type ImportRequest } from "../state/import-state.js";
import { pinJob } from "../state/snapshot.js";
import { HostedRun } from "./hosted-run.js";
import { JobSupervisor, type Code, type JobMemory, type Term } from "./job-supervisor.js";

export interface LeaderOptions {
  readonly store: Store;
  readonly threads: ThreadOptions;
  readonly log: Logger;
  /** Set by a caller that shows a job's failure itself, so that it is not logged as well. */
  readonly showsFailures?: boolean;
}

export interface StartedJob {
  /** The last committed batch, or 0. */
  readonly batch: number;
  readonly ended: Promise<Outcome>;
}

const RETRY_MS = 500;

/** A driver for as long as it leads: its executors, and the jobs that it runs on them. */
export class Leader {
  readonly executors: Executors;
  readonly jobs = new Map<string, JobMemory>();
  readonly store: Store;
  /** Replacements that are being loaded beside the jobs that they are for. */
  private readonly trials = new Set<HostedRun>();
  /** The jobs that are being replaced, imported into or removed. */
  private readonly busy = new Map<string, string>();
  private closed = false;
  private markClosed!: () => void;
  private readonly term: Term;
  /** Resolves once every job that the last leader left running is in `jobs`. */
  private resumed: Promise<unknown> = Promise.resolve();
  /** An executor that was away may still remember these, and must not make them look lost. */
  private readonly removed = new Set<string>();

  constructor(
    private readonly options: LeaderOptions,
    private readonly epoch: number,
  ) {
    this.store = options.store;
    this.term = {
      ...options,
      epoch,
      closing: new Promise((resolve) => (this.markClosed = resolve)),
      isClosed: () => this.closed,
      host: (data, watch) => this.host(data, watch),
      patiently: (call, onWait) => this.patiently(call, onWait),
    };
    const welcome = { store: options.store.location, taskTimeoutMs: options.threads.taskTimeoutMs };
    this.executors = new Executors(
      welcome,
      {
        joined: (executor, jobs) => {
          this.runs.forEach((run) => run.enlist(executor));
          for (const name of jobs) this.checkStored(name).catch(() => {});
        },
        lost: (executor) => this.runs.forEach((run) => run.tell({ kind: "lost", executor })),
        draining: (executor) => {
          this.runs.forEach((run) => run.tell({ kind: "drain", executor }));
          this.dismissDrained();
        },
        report: (executor, id, bytes) => this.runs.find((run) => run.id === id)?.report(executor, bytes),
        output: (executor, output) => this.jobs.get(output.job)?.watch?.addOutput(executor, output),
        crashed: (executor, id, fault) =>
          this.runs.find((run) => run.id === id)?.tell({ kind: "crashed", executor, fault }),
      },
      options.log,
    );
  }

  get runs(): HostedRun[] {
    return [...[...this.jobs.values()].flatMap(({ run }) => run ?? []), ...this.trials];
  }

  async submit(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array, runLimits: RunLimits = {}): Promise<StartedJob> {
    if (!this.jobs.has(spec.name)) await this.resumed;
    this.checkFree(spec.name);
    return this.launch(spec.name, codeOf(spec, bundle), runLimits, false);
  }

  /**
   * Swaps a running job's code between two batches, once the driver and every executor have loaded it. If it rejects,
   * the old code goes on. Gives the last batch of the old code, or `undefined` if the job is not running.
   */
  async replace(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array): Promise<number | undefined> {
    const { name } = spec;
    if (!this.jobs.has(name)) await this.resumed;
    const job = this.jobs.get(name);
    if (!job?.ended) return undefined;
    this.checkFree(name);
    const code = codeOf(spec, bundle);
    const gone = job.ended.then((): never => {
      throw new MillraceError("refused", `Job "${name}" ended while it was being replaced. Submit the new code again.`);
    });
    gone.catch(() => {});
    const swap = async (): Promise<number> => {
      await this.tryOut(code);
      if (job.stopAs || !job.ended) return gone;
      const started = new Promise<number>((settle) => (job.successor = { code, settle }));
      // Recorded as running, so that if this driver dies now, the next resumes whichever code the store has.
      job.run?.stop("running");
      return Promise.race([started, gone]);
    };
    return this.exclusively(name, "replaced", swap).catch((error: unknown) => {
      if (!job.ended || job.stopAs || this.closed) throw error;
      const { kind, message } = toFault(error);
      throw new MillraceError(kind, `${message}\nThe job was not replaced, and goes on as it was.`);
    });
  }

  /** Gives the batch that the job is at. */
  async import(request: ImportRequest): Promise<number> {
    const { job: name } = request;
    await this.resumed;
    this.checkStopped(name);
    const batch = await this.exclusively(name, "imported into", () => importState(this.store, this.epoch, request));
    // What is remembered of its last run, its count of keys for one, no longer holds.
    this.jobs.delete(name);
    return batch;
  }

  async lookUp(name: string, operator: string, key: EncodedKey): Promise<CommittedState | undefined> {
    return this.jobs.get(name)?.run?.lookUp(operator, Uint8Array.from(key.bytes.subarray(0, key.length)), key.hash);
  }

  /** Starts a job with the code that the store has for it. A `patient` start waits for a store that is away. */
  start(name: string, patient = false): Promise<StartedJob> {
    this.checkFree(name);
    return this.launch(name, undefined, {}, patient);
  }

  /** Starts the jobs that were running when the last leader ended. */
  async resumeAll(): Promise<void> {
    const { store, log } = this.options;
    const resume = async (name: string): Promise<void> => {
      const cannot = (error: unknown): void => {
        if (!this.closed) log.error({ job: name }, `The job cannot resume. ${toFault(error).message}`);
      };
      const manifest = await this.patiently(() => store.read(name)).catch(cannot);
      const record = manifest && recordOf(manifest.fields);
      if (record?.status.state === "running" && record.spec.bundle && !this.jobs.has(name))
        this.start(name, true).catch(cannot);
    };
    const resumed = this.patiently(() => store.listJobs()).then((names) => Promise.all(names.map(resume)));
    this.resumed = resumed.catch(() => {});
    await resumed;
  }

  /** Resolves once the job has ended. As `running`, the next leader resumes it. */
  async stop(name: string, as: "stopped" | "running"): Promise<void> {
    if (!this.jobs.has(name)) await this.resumed;
    const job = this.jobs.get(name);
    if (!job?.ended) return;
    job.stopAs = as;
    job.run?.stop(as);
    await job.ended;
  }

  async remove(name: string): Promise<void> {
    const { store } = this.options;
    checkJobName(name);
    if (!this.jobs.has(name)) await this.resumed;
    this.checkStopped(name);
    await this.exclusively(name, "removed", async () => {
      if (!this.jobs.has(name) && !(await store.listJobs()).includes(name)) throw noSuchJob(name, store.description);
      if ((await store.remove(name, this.epoch)) === "fenced")
        throw new MillraceError("refused", `Job "${name}" was started again meanwhile, and so was not removed.`);
      this.jobs.delete(name);
      this.removed.add(name);
    });
  }

  /** Ends every job's threads where they are, and lets the executors look for the next leader. */
  async close(): Promise<void> {
    this.closed = true;
    this.markClosed();
    const ended = [...this.jobs.values()].flatMap((job) => job.ended ?? []);
    for (const run of this.runs) run.halt();
    // Before the runs have told them to forget their jobs, so that they name those to the next leader.
    this.executors.close();
    await Promise.all(ended);
  }

  private launch(name: string, code: Code | undefined, runLimits: RunLimits, patient: boolean): Promise<StartedJob> {
    checkJobName(name);
    const earlier = this.jobs.get(name);
    if (earlier?.ended) {
      const cure = `Stop it first, with \`millrace stop ${name}\`${code ? ", or give --replace" : ""}.`;
      throw new MillraceError("refused", `Job "${name}" is already running. ${cure}`);
    }
    const watch = earlier?.watch ?? new JobWatch();
    const job: JobMemory = { run: undefined, ended: undefined, stopAs: undefined, watch };
    this.jobs.set(name, job);
    const { started, ended } = new JobSupervisor(this.term, name, job, code, runLimits, patient);
    return started.then(
      (batch) => ({ batch, ended }),
      async (error: unknown) => {
        await ended;
        // A submit that was turned down leaves things as they were.
        if (!patient && earlier) this.jobs.set(name, earlier);
        else if (!patient) this.jobs.delete(name);
        throw error;
      },
    );
  }

  private host(...[data, watch]: Parameters<Term["host"]>): HostedRun {
    const { store, threads, log } = this.options;
    if (this.closed) throw steppedDown();
    const whole = { ...data, store: store.location, epoch: this.epoch, logLevel: log.level as LogLevel };
    return new HostedRun(whole, threads, this.executors, () => this.dismissDrained(), watch);
  }

  /** Rejects unless the code loads here and on every executor, and fits the checkpoint. */
  private async tryOut(code: Code): Promise<void> {
    const { name, bundle: blob } = code.spec;
    // No manifest names the bundle yet, so the running job would sweep it away.
    const unpin = await pinJob(this.store, name);
    let trial: HostedRun | undefined;
    try {
      await this.store.putBlobs(name, new Map([[blob!, code.bundle]]));
      this.trials.add((trial = this.host({ ...code, resuming: true, limits: {}, trial: true })));
      await trial.started;
      trial.stop("stopped");
      const outcome = await trial.ended;
      if (outcome.kind !== "stopped") throw "fault" in outcome ? fromFault(outcome.fault) : steppedDown();
    } finally {
      if (trial) this.trials.delete(trial);
      await unpin();
    }
  }

  /** If the store came back empty while no driver led, this is the only way that a job is missed. */
  private async checkStored(name: string): Promise<void> {
    const { store, log } = this.options;
    const isKnown = (): boolean => this.jobs.has(name) || this.removed.has(name);
    if (isKnown() || (await this.patiently(() => store.read(name))) || isKnown()) return;
    const fault = toFault(checkpointGone(name, store.description));
    this.jobs.set(name, { run: undefined, ended: undefined, stopAs: undefined, fault });
    log.error({ job: name }, `Failed. ${fault.message}`);
  }

  private checkStopped(name: string): void {
    if (!this.jobs.get(name)?.ended) return;
    throw new MillraceError("refused", `Job "${name}" is running. Stop it first, with \`millrace stop ${name}\`.`);
  }

  private checkFree(name: string): void {
    const doing = this.busy.get(name);
    if (doing) throw new MillraceError("refused", `Job "${name}" is being ${doing}. Try again once that is done.`);
  }

  private async exclusively<T>(name: string, doing: string, work: () => Promise<T>): Promise<T> {
    this.checkFree(name);
    this.busy.set(name, doing);
    return work().finally(() => this.busy.delete(name));
  }

  private async patiently<T>(call: () => Promise<T>, onWait?: (reason: string) => void): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (this.closed || !isKind(error, "unavailable")) throw error;
        onWait?.(error.message);
        await setTimeout(RETRY_MS);
      }
    }
  }

  private dismissDrained(): void {
    for (const { id, draining } of this.executors.members) {
      if (draining && !this.runs.some((run) => run.uses(id))) this.executors.send(id, { dismiss: {} });
    }
  }
}

function codeOf(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array): Code {
  if (bundle.length <= limits.bundleBytes) return { spec: { ...spec, bundle: bundleName(bundle) }, bundle };
  throw new MillraceError("usage", `The job's bundle is larger than ${formatBytes(limits.bundleBytes)}. Import less.`);
}

function steppedDown(): MillraceError {
  return new MillraceError("refused", "The driver stepped down. Try again.");
}
