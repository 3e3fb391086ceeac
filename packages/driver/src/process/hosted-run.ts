import { randomBytes } from "node:crypto";
import { OutputRelay } from "@millrace/runtime/output";
import { JobThread, type ThreadOptions } from "@millrace/runtime/threads";
import { checkSend, fromFault, limits, SEND_IN_DOUBT, type Fault, type Send, type SendResult } from "@millrace/shared";
import type { ExecutorBlame } from "../blame/executor-blame.js";
import { killsProcess } from "../blame/suspicion.js";
import type { Outcome, RunStatus } from "../jobs/job-run-types.js";
import type { CommittedStates, HashedKey } from "../jobs/key-lookups.js";
import type { Executors } from "../membership/executors.js";
import type { JobWatch } from "../monitoring/job-watch.js";
import type { MemberEvent } from "../scheduler/events.js";
import { Outbox } from "./outbox.js";
import { ThreadCalls } from "./thread-calls.js";
import type { FromThread, ThreadData, ThreadSetup, ToThread } from "./thread-messages.js";

/** If an executor cannot load the job because the store is unavailable, it is asked again after this long. */
const RELOAD_MS = 1000;

/**
 * The main thread's handle on one run of a job. It starts the job's thread on the driver, has the executors start
 * theirs, and passes messages between them.
 */
export class HostedRun {
  readonly id = randomBytes(6).toString("hex");
  /** Resolves with the last committed batch. Rejects if the job cannot be evaluated or recorded. */
  readonly started: Promise<number>;
  /** The outcome `died` means that the thread crashed, and so could not record the job's end in the store. */
  readonly ended: Promise<Outcome | { readonly kind: "died"; readonly fault: Fault }>;
  status: RunStatus | undefined;
  private readonly thread: JobThread<ThreadSetup, ToThread, FromThread>;
  /** The executors that take part in the run. */
  private readonly enlisted = new Set<string>();
  /** The executors that were told to start a thread early, and do not take part yet. */
  private readonly expecting = new Set<string>();
  private readonly output = new OutputRelay();
  private readonly calls = new ThreadCalls();
  /** The size of the sends that the thread has not answered yet. */
  private sendingBytes = 0;
  private readonly outbox: Outbox;
  private live = false;
  private finish!: (outcome: Awaited<HostedRun["ended"]>) => void;

  constructor(
    data: ThreadData,
    options: ThreadOptions,
    private readonly executors: Executors,
    private readonly blame: ExecutorBlame,
    /** Called when the run stops using an executor. */
    private readonly released: () => void,
    private readonly watch?: JobWatch,
  ) {
    watch?.log.markStart();
    this.outbox = new Outbox(this.id, data.spec, executors, blame);
    let start!: { resolve(batch: number): void; reject(error: Error): void };
    this.started = new Promise((resolve, reject) => (start = { resolve, reject }));
    this.ended = new Promise<Awaited<HostedRun["ended"]>>((resolve) => (this.finish = resolve)).finally(() => {
      start.reject(fromFault({ kind: "unavailable", message: "The driver stepped down. Try again." }));
      this.live = false;
      this.calls.failAll(this.betweenRuns(SEND_IN_DOUBT));
      this.dismissExpecting();
      for (const executor of this.enlisted) this.release(executor);
      return this.thread.terminate().finally(() => this.outbox.close());
    });
    // The run's id would be different under the next driver, so the job is identified by its store, name and code.
    const identity = {
      job: JSON.stringify([data.store, data.spec.name, data.spec.bundle]),
      startedByUser: !data.resuming,
    };
    this.thread = new JobThread(
      { ...options, identity },
      { ...data, written: this.output.written },
      {
        message: (message) =>
          message.kind === "started" ? start.resolve(this.begin(message.batch)) : this.handle(message),
        died: (fault) => {
          start.reject(fromFault(fault));
          if (this.live) watch?.addError("failed", fault.message);
          this.finish({ kind: "died", fault });
        },
      },
    );
    for (const { id } of executors.members) {
      this.expecting.add(id);
      executors.send(id, { expectRun: { run: this.id, spec: JSON.stringify(data.spec) } });
    }
  }

  /** Why the run is not making progress, if it is not. */
  get obstacle(): string | undefined {
    return this.outbox.obstacle ?? this.status?.obstacle;
  }

  uses(executor: string): boolean {
    return this.enlisted.has(executor);
  }

  /** Adds an executor to the run, and has it load the job. */
  enlist(executor: string): void {
    if (!this.live) return;
    this.expecting.delete(executor);
    this.enlisted.add(executor);
    this.tell({ kind: "joining", executor });
    this.load(executor);
  }

  /** Passes an event about an executor to the job's thread. If the job's thread crashed there, it is started again. */
  tell(event: MemberEvent): void {
    if (!this.enlisted.has(event.executor)) return;
    this.thread.post({ kind: "member", event });
    if (event.kind === "lost") this.remove(event.executor);
    if (event.kind !== "crashed") return;
    this.blame.loadEnded(this.id, event.executor, performance.now());
    this.watch?.addError("crashed", event.fault.message);
    if (event.fault.kind === "unavailable") setTimeout(() => this.load(event.executor), RELOAD_MS).unref();
    else this.load(event.executor);
  }

  /** Fails the job, because it has killed this executor. Call it before `tell` reports the executor as lost. */
  failForKilling(executor: string): void {
    const fault = killsProcess("an executor", this.blame.suspicionOf(this.id));
    this.thread.post({ kind: "member", event: { kind: "crashed", executor, fault } });
  }

  report(executor: string, bytes: Buffer<ArrayBuffer>): void {
    this.thread.post({ kind: "report", executor, bytes }, bytes.buffer);
  }

  async lookUp(operator: string, keys: readonly HashedKey[]): Promise<CommittedStates | undefined> {
    if (!this.live) return undefined;
    return this.calls
      .call<CommittedStates | undefined>((request) => this.thread.post({ kind: "look-up", request, operator, keys }))
      .catch(() => undefined);
  }

  async send(send: Send): Promise<SendResult> {
    checkSend(send);
    if (!this.live) throw fromFault(this.betweenRuns());
    // While the job's code keeps the thread busy, sends would pile up in its queue, where no inbox counts them.
    if (this.sendingBytes > 2 * limits.inboxBytes) return { outcome: "full" };
    this.sendingBytes += send.body.length;
    return this.calls
      .call<SendResult>((request) => this.thread.post({ kind: "to-inbox", request, send }))
      .finally(() => (this.sendingBytes -= send.body.length));
  }

  stop(as: "stopped" | "running"): void {
    this.thread.post({ kind: "stop", as });
  }

  /**
   * Ends the threads without waiting for the batch. That is as safe as a crash, since a batch commits all or nothing.
   */
  halt(): void {
    this.finish({ kind: "deposed" });
  }

  private betweenRuns(doubt = ""): Fault {
    return { kind: "unavailable", message: `The job is stopping or starting again. ${doubt}`.trim() };
  }

  private begin(batch: number): number {
    this.live = true;
    for (const { id, draining } of this.executors.members) if (!draining) this.enlist(id);
    this.dismissExpecting();
    return batch;
  }

  private dismissExpecting(): void {
    for (const executor of this.expecting) this.executors.send(executor, { endRun: { run: this.id } });
    this.expecting.clear();
  }

  private handle(message: Exclude<FromThread, { kind: "started" }>): void {
    switch (message.kind) {
      case "dispatch":
      case "command":
        return this.outbox.send(message);
      case "loaded":
        return this.blame.loadEnded(this.id, message.executor, performance.now());
      case "committed":
        return this.blame.committed(this.id, performance.now());
      case "status":
        this.status = message.status;
        return this.watch?.update(message.status);
      case "observed":
        return this.watch?.observe(message.observation);
      case "output": {
        const entry = this.output.write(message);
        return this.watch?.log.add(entry);
      }
      case "reply":
        return this.calls.replied(message);
      case "release":
        return this.release(message.executor);
      case "ended":
        if (message.outcome.kind === "failed") this.watch?.addError("failed", message.outcome.fault.message);
        this.finish(message.outcome);
    }
  }

  private load(executor: string): void {
    if (this.enlisted.has(executor)) this.outbox.send({ kind: "load", executors: [executor] });
  }

  private remove(executor: string): void {
    this.enlisted.delete(executor);
    this.outbox.drop(executor);
  }

  private release(executor: string): void {
    this.remove(executor);
    this.executors.send(executor, { endRun: { run: this.id } });
    this.released();
  }
}
