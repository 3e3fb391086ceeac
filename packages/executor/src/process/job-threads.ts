import type { Fault, JobSpec } from "@millrace/shared";
import { JobThread, type ThreadOptions } from "@millrace/shared/threads";
import { holdMemory, sharedCell } from "./memory-budget.js";
import type { FromThread, MemoryShare, ThreadData, ToThread } from "./thread-messages.js";

export interface JobThreadsListener {
  report(run: string, bytes: Uint8Array): void;
  parcel(run: string, peer: string, bytes: Uint8Array): void;
  crashed(run: string, fault: Fault): void;
}

interface Running {
  readonly job: string;
  readonly thread: JobThread<ThreadData, ToThread, FromThread>;
  readonly memory: MemoryShare;
  /** Resolves once the thread has nothing more to do. */
  readonly finished: Promise<void>;
}

/** How long a thread has to close its sources and flush its output. */
const CLOSE_MS = 2000;

/** The threads of the jobs that one session runs, by run. */
export class JobThreads {
  private readonly runs = new Map<string, Running>();
  private readonly closing = new Set<Promise<void>>();
  private readonly totalMemory = sharedCell();

  constructor(
    private readonly options: ThreadOptions & { executor: string; store: string; stateBudgetBytes: number },
    private readonly listener: JobThreadsListener,
  ) {}

  get jobs(): string[] {
    return [...this.runs.values()].map(({ job }) => job);
  }

  start(run: string, spec: JobSpec): void {
    this.end(run);
    const { executor, store, stateBudgetBytes } = this.options;
    const memory = { budgetBytes: stateBudgetBytes, total: this.totalMemory, own: sharedCell() };
    let finish!: () => void;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const isCurrent = (): boolean => this.runs.get(run)?.thread === thread;
    const thread: Running["thread"] = new JobThread(
      this.options,
      { executor, spec, store, memory },
      {
        message: (message) => {
          if (message.kind === "closed") finish();
          else if (isCurrent() && message.kind === "report") this.listener.report(run, message.bytes);
          else if (isCurrent() && message.kind === "parcel") this.listener.parcel(run, message.peer, message.bytes);
        },
        died: (fault) => {
          finish();
          if (!isCurrent()) return;
          this.end(run);
          this.listener.crashed(run, fault);
        },
      },
    );
    this.runs.set(run, { job: spec.name, thread, memory, finished });
  }

  post(run: string, message: ToThread, transfer?: ArrayBuffer): void {
    this.runs.get(run)?.thread.post(message, transfer);
  }

  postToAll(message: ToThread): void {
    for (const { thread } of this.runs.values()) thread.post(message);
  }

  end(run: string): void {
    const running = this.runs.get(run);
    if (!running) return;
    this.runs.delete(run);
    // Its successor may start restoring at once, and must not be charged for both.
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
