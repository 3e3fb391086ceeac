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
import { recordOf, statusField } from "../jobs/job-record.js";
import type { Outcome, RunLimits, RunStatus } from "../jobs/job-run-types.js";
import { Ledger } from "../jobs/ledger.js";
import { Executors } from "../membership/executors.js";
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
  /** Kept here too, since the store may be what failed. */
  fault?: Fault;
}

const RETRY_MS = 500;

/** A driver for as long as it leads: its executors, and the jobs that it runs on them. */
export class Leader {
  readonly executors: Executors;
  readonly jobs = new Map<string, JobMemory>();
  private closed = false;

  constructor(
    private readonly options: LeaderOptions,
    private readonly epoch: number,
  ) {
    const welcome = { store: options.store.location, taskTimeoutMs: options.threads.taskTimeoutMs };
    this.executors = new Executors(
      welcome,
      {
        joined: (executor) => this.runs.forEach((run) => run.enlist(executor)),
        lost: (executor) => this.runs.forEach((run) => run.tell({ kind: "lost", executor })),
        draining: (executor) => {
          this.runs.forEach((run) => run.tell({ kind: "drain", executor }));
          this.dismissDrained();
        },
        report: (executor, id, bytes) => this.runs.find((run) => run.id === id)?.report(executor, bytes),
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
    return this.launch(
      spec.name,
      () => Promise.resolve([{ ...spec, bundle: bundleName(bundle) }, bundle]),
      runLimits,
      false,
    );
  }

  /** Starts a job with the code that the store has for it. A `patient` start waits for a store that is away. */
  start(name: string, patient = false): Promise<StartedJob> {
    return this.launch(name, () => this.storedCode(name), {}, patient);
  }

  /** Starts the jobs that were running when the last leader ended. */
  async resumeAll(): Promise<void> {
    const { store, log } = this.options;
    for (const name of await this.patiently(() => store.listJobs())) {
      const resume = async (): Promise<void> => {
        const manifest = await this.patiently(() => store.read(name));
        const record = manifest && recordOf(manifest.fields);
        if (record?.status.state === "running" && record.spec.bundle && !this.jobs.has(name))
          await this.start(name, true);
      };
      resume().catch((error: unknown) => log.error({ job: name }, `The job cannot resume. ${toFault(error).message}`));
    }
  }

  /** Resolves once the job has ended. As `running`, the next leader resumes it. */
  async stop(name: string, as: "stopped" | "running"): Promise<void> {
    const job = this.jobs.get(name);
    if (!job?.ended) return;
    job.stopAs = as;
    job.run?.stop(as);
    await job.ended;
  }

  async remove(name: string): Promise<void> {
    const { store } = this.options;
    checkJobName(name);
    const known = this.jobs.get(name);
    if (known?.ended)
      throw new MillraceError("refused", `Job "${name}" is running. Stop it first, with \`millrace stop ${name}\`.`);
    if (!known && !(await store.listJobs()).includes(name)) throw noSuchJob(name, store);
    if (this.jobs.get(name)?.ended || (await store.remove(name, this.epoch)) === "fenced") {
      throw new MillraceError("refused", `Job "${name}" was started again meanwhile, and so was not removed.`);
    }
    this.jobs.delete(name);
  }

  /** Ends every job's threads where they are, and lets the executors look for the next leader. */
  async close(): Promise<void> {
    this.closed = true;
    const ended = [...this.jobs.values()].flatMap((job) => job.ended ?? []);
    for (const run of this.runs) run.halt();
    await Promise.all(ended);
    this.executors.close();
  }

  private launch(
    name: string,
    code: () => Promise<[JobSpec, Uint8Array]>,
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
    const job: JobMemory = { run: undefined, ended: undefined, stopAs: undefined };
    this.jobs.set(name, job);
    const startRun = async (): Promise<number> => {
      const [spec, bundle] = await code();
      const { store, threads, log } = this.options;
      if (this.closed) throw new MillraceError("refused", "The driver stepped down. Try again.");
      const data = {
        spec,
        bundle,
        store: store.location,
        epoch: this.epoch,
        limits: runLimits,
        logLevel: log.level as LogLevel,
      };
      job.run = new HostedRun(data, threads, this.executors, () => this.dismissDrained());
      if (job.stopAs) job.run.stop(job.stopAs);
      return job.run.started;
    };
    const started = patient ? this.patiently(startRun) : startRun();
    const ended = started
      .then(() => this.supervise(name, job, startRun))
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

  private async supervise(name: string, job: JobMemory, startRun: () => Promise<number>): Promise<Outcome> {
    const log = this.options.log.child({ job: name });
    log.info("Started");
    let outcome = await job.run!.ended;
    while (outcome.kind === "rewound") {
      await this.patiently(startRun);
      outcome = await job.run!.ended;
    }
    if (outcome.kind === "died") {
      // Claiming the job also fences any write that the dead thread left on its way.
      const fields = [statusField({ state: "failed", fault: outcome.fault })];
      const record = async (): Promise<void> =>
        (await Ledger.claim(this.options.store, name, this.epoch)).write({ fields });
      await this.patiently(record).catch(() => {});
      outcome = { kind: "failed", fault: outcome.fault };
    }
    if (outcome.kind !== "failed") log.info(outcome.kind === "stopped" ? "Stopped" : "Left to the next leader");
    else if (!this.options.showsFailures) log.error(`Failed. ${outcome.fault.message}`);
    return outcome;
  }

  private async storedCode(name: string): Promise<[JobSpec, Uint8Array]> {
    const { store } = this.options;
    const manifest = await store.read(name);
    const spec = manifest && recordOf(manifest.fields)?.spec;
    if (!spec) throw noSuchJob(name, store);
    if (!spec.bundle)
      throw new MillraceError(
        "refused",
        `Job "${name}" last ran inside a program, so its code is not stored. Submit it.`,
      );
    return [spec, checkBundle(spec, (await store.getBlobs(name, [spec.bundle]))[0])];
  }

  private async patiently<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (this.closed || !isKind(error, "unavailable")) throw error;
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
