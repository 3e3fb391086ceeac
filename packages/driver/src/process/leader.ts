import { setTimeout } from "node:timers/promises";
import {
  bundleName,
  checkBundle,
  checkJobName,
  formatBytes,
  isKind,
  limits,
  MillraceError,
  toFault,
  type Fault,
  type JobSpec,
  type Logger,
  type LogLevel,
} from "@millrace/shared";
import type { ThreadOptions } from "@millrace/shared/threads";
import type { Store } from "@millrace/store";
import { checkpointGone, recordOf, statusField } from "../jobs/job-record.js";
import type { Outcome, RunLimits, RunStatus } from "../jobs/job-run-types.js";
import { Ledger } from "../jobs/ledger.js";
import { Executors } from "../membership/executors.js";
import { JobWatch } from "../monitoring/job-watch.js";
import { noSuchJob } from "../read-state.js";
import { HostedRun } from "./hosted-run.js";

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

/** What the leader knows of a job beyond the store. */
export interface JobMemory {
  run: HostedRun | undefined;
  /** Set until the job has ended, over all of its restarts. */
  ended: Promise<Outcome> | undefined;
  stopAs: "stopped" | "running" | undefined;
  status?: RunStatus;
  /** Why it cannot start yet. */
  obstacle?: string;
  /** Kept here too, since the store may be what failed. */
  fault?: Fault;
  watch?: JobWatch;
}

const RETRY_MS = 500;

/** A driver for as long as it leads: its executors, and the jobs that it runs on them. */
export class Leader {
  readonly executors: Executors;
  readonly jobs = new Map<string, JobMemory>();
  private closed = false;
  private markClosed!: () => void;
  private readonly closing = new Promise<void>((resolve) => (this.markClosed = resolve));
  /** Resolves once every job that the last leader left running is in `jobs`. */
  private resumed: Promise<unknown> = Promise.resolve();
  /** An executor that was away may still remember these, and must not make them look lost. */
  private readonly removed = new Set<string>();

  constructor(
    private readonly options: LeaderOptions,
    private readonly epoch: number,
  ) {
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
    return [...this.jobs.values()].flatMap(({ run }) => run ?? []);
  }

  submit(spec: Omit<JobSpec, "bundle">, bundle: Uint8Array, runLimits: RunLimits = {}): Promise<StartedJob> {
    if (bundle.length > limits.bundleBytes) {
      throw new MillraceError(
        "usage",
        `The job's bundle is larger than ${formatBytes(limits.bundleBytes)}. Import less.`,
      );
    }
    return this.launch(spec.name, [{ ...spec, bundle: bundleName(bundle) }, bundle], runLimits, false);
  }

  /** Starts a job with the code that the store has for it. A `patient` start waits for a store that is away. */
  start(name: string, patient = false): Promise<StartedJob> {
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
    const known = this.jobs.get(name);
    if (known?.ended)
      throw new MillraceError("refused", `Job "${name}" is running. Stop it first, with \`millrace stop ${name}\`.`);
    if (!known && !(await store.listJobs()).includes(name)) throw noSuchJob(name, store);
    if (this.jobs.get(name)?.ended || (await store.remove(name, this.epoch)) === "fenced") {
      throw new MillraceError("refused", `Job "${name}" was started again meanwhile, and so was not removed.`);
    }
    this.jobs.delete(name);
    this.removed.add(name);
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

  private launch(
    name: string,
    submitted: [JobSpec, Uint8Array] | undefined,
    runLimits: RunLimits,
    patient: boolean,
  ): Promise<StartedJob> {
    checkJobName(name);
    const earlier = this.jobs.get(name);
    if (earlier?.ended) {
      throw new MillraceError(
        "refused",
        `Job "${name}" is already running. Stop it first, with \`millrace stop ${name}\`.`,
      );
    }
    const watch = earlier?.watch ?? new JobWatch();
    watch.log.markStart();
    const job: JobMemory = { run: undefined, ended: undefined, stopAs: undefined, watch };
    this.jobs.set(name, job);
    const startRun = async (hasRun: boolean): Promise<number> => {
      const [spec, bundle] = submitted ?? (await this.storedCode(name, hasRun));
      const { store, threads, log } = this.options;
      if (this.closed) throw new MillraceError("refused", "The driver stepped down. Try again.");
      const data = {
        spec,
        bundle,
        resuming: hasRun || !submitted,
        store: store.location,
        epoch: this.epoch,
        limits: runLimits,
        logLevel: log.level as LogLevel,
      };
      job.run = new HostedRun(data, threads, this.executors, () => this.dismissDrained(), watch);
      if (job.stopAs) job.run.stop(job.stopAs);
      return job.run.started;
    };
    const resume = (): Promise<number> =>
      this.patiently(
        () => startRun(true),
        (obstacle) => (job.obstacle = obstacle),
      ).finally(() => (job.obstacle = undefined));
    const started = patient ? resume() : startRun(false);
    const ended = started
      .then(() => this.supervise(name, job, resume))
      .catch((error: unknown): Outcome => ({ kind: "failed", fault: toFault(error) }))
      .then((outcome) => {
        Object.assign(job, { status: job.run?.status, run: undefined, ended: undefined });
        if (outcome.kind === "failed") job.fault = outcome.fault;
        return outcome;
      });
    job.ended = ended;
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

  private async supervise(name: string, job: JobMemory, resume: () => Promise<number>): Promise<Outcome> {
    const log = this.options.log.child({ job: name });
    log.info("Started");
    let outcome = await job.run!.ended;
    while (outcome.kind === "rewound" || (outcome.kind === "died" && outcome.fault.kind === "unavailable")) {
      job.status = job.run!.status;
      outcome = await resume().then(
        () => job.run!.ended,
        (error: unknown): Outcome => (this.closed ? { kind: "deposed" } : { kind: "failed", fault: toFault(error) }),
      );
    }
    if (outcome.kind === "died") {
      // Claiming the job also fences any write that the dead thread left on its way.
      const fields = [statusField({ state: "failed", fault: outcome.fault })];
      const record = async (): Promise<void> =>
        (await Ledger.claim(this.options.store, name, this.epoch)).write({ fields });
      await Promise.race([this.patiently(record).catch(() => {}), this.closing]);
      outcome = { kind: "failed", fault: outcome.fault };
    }
    if (outcome.kind !== "failed") log.info(outcome.kind === "stopped" ? "Stopped" : "Left to the next leader");
    else if (!this.options.showsFailures) log.error(`Failed. ${outcome.fault.message}`);
    return outcome;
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

  private async storedCode(name: string, hasRun: boolean): Promise<[JobSpec, Uint8Array]> {
    const { store } = this.options;
    const manifest = await store.read(name);
    const spec = manifest && recordOf(manifest.fields)?.spec;
    if (!spec) throw hasRun ? checkpointGone(name, store.description) : noSuchJob(name, store);
    if (!spec.bundle)
      throw new MillraceError(
        "refused",
        `Job "${name}" last ran inside a program, so its code is not stored. Submit it.`,
      );
    const [bundle] = await store.getBlobs(name, [spec.bundle]);
    if (!bundle && !(await store.read(name))) throw checkpointGone(name, store.description);
    return [spec, checkBundle(spec, bundle)];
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
