import type { Command } from "@millrace/shared";

type Settle = Command & { readonly kind: "settle" };

/** Holds the news of a commit for one turn of the event loop. A dispatch that follows at once tells the same. */
export class Settlement {
  private held: { readonly executors: readonly string[]; readonly command: Settle } | undefined;

  constructor(private readonly send: (executors: readonly string[], command: Settle) => void) {}

  hold(executors: readonly string[], command: Settle): void {
    this.flush();
    this.held = { executors, command };
    setImmediate(() => this.flush());
  }

  /** Sends what is held, to all but those that are about to get a dispatch. */
  flush(dispatched: readonly string[] = []): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    const spared = new Set(dispatched);
    const executors = held.executors.filter((executor) => !spared.has(executor));
    if (executors.length > 0) this.send(executors, held.command);
  }
}
