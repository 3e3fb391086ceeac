import { toPieces } from "@millrace/runtime/rpc";
import type { JobSpec } from "@millrace/shared";
import type { ExecutorBlame } from "../blame/executor-blame.js";
import { pauseReason } from "../blame/suspicion.js";
import type { Executors } from "../membership/executors.js";

type Item =
  | { readonly kind: "load"; readonly executors: readonly string[] }
  | { readonly kind: "dispatch" | "command"; readonly executors: readonly string[]; readonly bytes: Uint8Array };

const POLL_MS = 50;

/**
 * Sends one run's messages to its executors, in order, and tells `blame` of those that make the job's code run. While
 * the run is paused as a suspect, it holds them back. To the job's scheduler that is just a slow network.
 */
export class Outbox {
  private held: Item[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly run: string,
    private readonly spec: JobSpec,
    private readonly executors: Executors,
    private readonly blame: ExecutorBlame,
  ) {}

  /** Why messages are being held back, if they are. */
  get obstacle(): string | undefined {
    return this.held.length > 0 ? pauseReason("an executor", this.blame.suspicionOf(this.run)) : undefined;
  }

  send(item: Item): void {
    this.held.push(item);
    this.flush();
  }

  /** Forgets what waits for an executor that has left the run. */
  drop(executor: string): void {
    this.held = this.held
      .map((item) => ({ ...item, executors: item.executors.filter((id) => id !== executor) }))
      .filter(({ executors }) => executors.length > 0);
    this.blame.loadEnded(this.run, executor, performance.now());
  }

  close(): void {
    clearTimeout(this.timer);
    this.held = [];
    this.blame.forget(this.run);
  }

  private flush(): void {
    clearTimeout(this.timer);
    while (this.held.length > 0) {
      if (this.held[0]!.kind !== "command" && !this.blame.mayWork(this.run, performance.now())) {
        this.timer = setTimeout(() => this.flush(), POLL_MS);
        return;
      }
      this.deliver(this.held.shift()!);
    }
  }

  private deliver(item: Item): void {
    const { run, blame, executors } = this;
    if (item.kind === "load") {
      for (const executor of item.executors) {
        blame.loadStarted(run, executor, performance.now());
        executors.send(executor, { startRun: { run, spec: JSON.stringify(this.spec) } });
      }
      return;
    }
    if (item.kind === "dispatch") blame.dispatched(run, item.executors, performance.now());
    for (const piece of toPieces(item.bytes))
      for (const executor of item.executors) executors.send(executor, { command: { run, ...piece } });
  }
}
