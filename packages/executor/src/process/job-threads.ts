import type { LogLevel } from "@millrace/runtime";
import { OutputRelay } from "@millrace/runtime/output";
import type { JobOutput } from "@millrace/runtime/rpc";
import { JobThread, type ThreadOptions } from "@millrace/runtime/threads";
import type { Logger } from "@millrace/runtime";
import type { Fault, JobSpec } from "@millrace/shared";
import { holdMemory, sharedCell } from "./memory-budget.js";
import { OutputForwarder } from "./output-forwarder.js";
import type { FromThread, MemoryShare, ThreadData, ToThread } from "./thread-messages.js";

export interface JobThreadsListener {
  report(run: string, bytes: Uint8Array): void;
  parcel(run: string, peer: string, bytes: Uint8Array): void;
  output(output: JobOutput): void;
  crashed(run: string, fault: Fault): void;
}

interface JobThreadsOptions extends ThreadOptions {
  readonly executor: string;
  readonly store: string;
  readonly stateBudgetBytes: number;
  readonly log: Logger;
}

interface Running {
  readonly job: string;
  readonly thread: JobThread<ThreadData, ToThread, FromThread>;
  readonly memory: MemoryShare;
  /** Resolves once the thread has nothing more to do. */
  readonly finished: Promise<void>;
  /** False while the thread was only started early, and has not been told to load the job. */
  started: boolean;
}

/** How long a thread has to close its sources and flush its output. */
const CLOSE_MS = 2000;

/** The threads of the jobs that one session runs, by run. */
export class JobThreads {
  private readonly runs = new Map<string, Running>();
  private readonly closing = new Set<Promise<void>>();
  private readonly totalMemory = sharedCell();

  constructor(
    private readonly options: JobThreadsOptions,
    private readonly listener: JobThreadsListener,
  ) {}

  get jobs(): string[] {
    return [...this.runs.values()].flatMap(({ job, started }) => (started ? job : []));
  }

  get stateBytes(): number {
    return Number(Atomics.load(this.totalMemory, 0));
  }

  start(run: string, spec: JobSpec): void {
    if (this.runs.get(run)?.started !== false) this.expect(run, spec);
    this.runs.get(run)!.started = true;
    this.post(run, { kind: "load" });
  }

  /**
   * Starts the run's thread early, so that it boots while the driver's thread does. It runs none of the job's code yet.
   */
  expect(run: string, spec: JobSpec): void {
    this.end(run);
    const { executor, store, stateBudgetBytes, log } = this.options;
    const relay = new OutputRelay();
    const forwarder = new OutputForwarder((entries) => this.listener.output({ job: spec.name, entries }));
    const memory = { budgetBytes: stateBudgetBytes, total: this.totalMemory, own: sharedCell() };
    let finish!: () => void;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const isCurrent = (): boolean => this.runs.get(run)?.thread === thread;
    const thread: Running["thread"] = new JobThread(
      { ...this.options, identity: { job: run } },
      { executor, spec, store, memory, logLevel: log.level as LogLevel, written: relay.written },
      {
        message: (message) => {
          if (message.kind === "output") return forwarder.add(relay.write(message));
          // Send a batch's output before its report, so that the driver has all of it by the time the job ends.
          if (message.kind === "report") forwarder.flush();
          if (message.kind === "closed") finish();
          else if (isCurrent() && message.kind === "report") this.listener.report(run, message.bytes);
          else if (isCurrent() && message.kind === "parcel") this.listener.parcel(run, message.peer, message.bytes);
        },
        died: (fault) => {
          finish();
          forwarder.endGap();
          if (!isCurrent()) return;
          if (fault.kind !== "unavailable") log.info({ job: spec.name }, `The job's thread died. ${fault.message}`);
          const { started } = this.runs.get(run)!;
          this.end(run);
          if (started) this.listener.crashed(run, fault);
        },
      },
    );
    this.runs.set(run, { job: spec.name, thread, memory, finished, started: false });
  }

  post(run: string, message: ToThread, transfer?: ArrayBuffer): void {
    this.runs.get(run)?.thread.post(message, transfer);
  }

  postToAll(message: ToThread): void {
    for (const { thread, started } of this.runs.values()) if (started) thread.post(message);
  }

  end(run: string): void {
    const running = this.runs.get(run);
    if (!running) return;
    this.runs.delete(run);
    // Release the thread's share of the memory budget now. Its replacement may start restoring the same state at once,
    // and the two must not be counted together.
    const release = (): void => holdMemory(running.memory, 0);
    release();
    running.thread.post({ kind: "close" });
    const timeUp = new Promise((resolve) => setTimeout(resolve, CLOSE_MS).unref());
    const closed = Promise.race([running.finished, timeUp])
      .then(() => running.thread.terminate())
      .then(release);
    this.closing.add(closed);
    void closed.finally(() => this.closing.delete(closed));
  }

  async close(): Promise<void> {
    for (const run of this.runs.keys()) this.end(run);
    await Promise.all(this.closing);
  }
}
