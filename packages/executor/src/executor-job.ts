import { EncodedKey, ValueCodec } from "@millrace/codec";
import {
  fingerprint,
  shardStorages,
  staticNodes,
  toFault,
  type Command,
  type Dispatch,
  type Graph,
} from "@millrace/shared";
import type { Store } from "@millrace/store";
import pLimit from "p-limit";
import { Attempt, type JobResources } from "./attempt.js";
import type { ExecutorHost } from "./executor-host.js";
import { Scratch } from "./operators/scratch.js";
import { Inbox, openParcel } from "./shuffle/exchange.js";
import { OwnedState } from "./state/owned-state.js";
import { OwnedWindows } from "./windows/owned-windows.js";

/** One job on one executor: takes its driver's commands and its peers' parcels, and runs one attempt at a time. */
export class ExecutorJob {
  private readonly resources: JobResources;
  private readonly inboxes = new Map<number, Inbox>();
  private attempt: Attempt | undefined;
  /** Attempts up to this one are over, and their late or repeated messages are dropped. */
  private lastEnded = 0;
  /** Everything that touches the state goes through this, one step at a time. */
  private readonly oneAtATime = pLimit(1);

  constructor(
    graph: Graph,
    store: Store,
    private readonly host: ExecutorHost,
  ) {
    const nodes = staticNodes(graph);
    const codec = new ValueCodec(graph.classes);
    const state = new OwnedState(graph.name, store, shardStorages(nodes), codec);
    const windows = new OwnedWindows(graph.name, store);
    const holdMemory = (): void => this.holdMemory();
    this.resources = {
      graph,
      store,
      host,
      codec,
      state,
      windows,
      holdMemory,
      key: new EncodedKey(),
      scratch: new Scratch(),
    };
    host.report({ kind: "ready", fingerprint: fingerprint(graph, nodes) });
  }

  handle(command: Command): void {
    switch (command.kind) {
      case "dispatch":
        return this.start(command);
      case "settle":
        return this.settle(command.attempt, command.lastCommitId);
      case "prepare":
        // A failure only means that the shards are loaded later, when they are needed.
        void this.resources.state
          .prepare(command.shards)
          .catch(() => {})
          .then(() => this.host.report({ kind: "prepared", shards: command.shards }));
        return;
      case "look-up":
        // Answered at once: it need not wait for the batch, and no later command can change the state first.
        return this.host.report({
          kind: "found",
          request: command.request,
          answers: command.lookUps.map((lookUp) => this.resources.state.lookUp(lookUp)),
        });
      case "query": {
        const { attempt } = this;
        if (attempt?.dispatch.attempt !== command.attempt) return;
        return this.enqueue(async () => {
          const answer = await attempt.answer(command.query).then(
            (records) => ({ records }),
            (error: unknown) => ({ fault: toFault(error) }),
          );
          this.host.report({ kind: "answer", request: command.request, ...answer });
        });
      }
    }
  }

  receive(peer: string, bytes: Uint8Array): void {
    try {
      const parcel = openParcel(bytes);
      if (parcel.attempt > this.lastEnded) this.inbox(parcel.attempt).receive(peer, parcel);
    } catch (error) {
      this.host.report({ kind: "link-lost", peer, fault: toFault(error) });
    }
  }

  async close(): Promise<void> {
    this.attempt?.abandon();
    await this.oneAtATime(() => {});
    for (const node of staticNodes(this.resources.graph)) if (node.kind === "source") await node.source.close?.();
    for (const output of this.resources.graph.outputs) if (output.kind === "sink") await output.sink.close?.();
  }

  private start(dispatch: Dispatch): void {
    if (dispatch.attempt <= (this.attempt?.dispatch.attempt ?? this.lastEnded)) return;
    this.settle(dispatch.attempt - 1, dispatch.lastCommitId);
    const attempt = (this.attempt = new Attempt(this.resources, dispatch, this.inbox(dispatch.attempt)));
    this.enqueue(async () => {
      try {
        const computed = await attempt.compute();
        // Tasks report only tables that grow. This also counts shards that were loaded, given up or shrunk.
        this.holdMemory();
        this.host.report(computed);
      } catch (error) {
        const fault = toFault(error);
        const cutOff = !attempt.abandoned && fault.kind === "unavailable" && !(await this.reachesStore());
        if (attempt.abandoned) return;
        // An executor that cannot reach the store reports a lost link to itself. The driver can then go on without it.
        if (cutOff) this.host.report({ kind: "link-lost", peer: this.host.id, fault });
        else this.host.report({ kind: "failed", attempt: dispatch.attempt, fault });
      }
    });
  }

  /** Cached panes only save time, so they make way before the job fails for want of memory. */
  private holdMemory(): void {
    const { state, windows } = this.resources;
    try {
      this.host.holdMemory(state.memoryBytes + windows.memoryBytes);
    } catch (error) {
      if (!windows.stopCaching()) throw error;
      this.host.holdMemory(state.memoryBytes + windows.memoryBytes);
    }
  }

  private reachesStore(): Promise<boolean> {
    const { store, graph } = this.resources;
    return store.getBlobs(graph.name, ["none"]).then(
      () => true,
      () => false,
    );
  }

  private settle(through: number, lastCommitId: string): void {
    if (through < (this.attempt?.dispatch.attempt ?? this.lastEnded)) return;
    this.attempt?.abandon();
    this.attempt = undefined;
    this.lastEnded = through;
    for (const attempt of this.inboxes.keys()) if (attempt <= through) this.inboxes.delete(attempt);
    this.enqueue(() => this.resources.state.settle(lastCommitId));
  }

  private inbox(attempt: number): Inbox {
    const inbox = this.inboxes.get(attempt) ?? new Inbox();
    this.inboxes.set(attempt, inbox);
    return inbox;
  }

  private enqueue(step: () => void | Promise<void>): void {
    // A step reports its own failures. One that throws is a fault in the engine, and ends the thread as unhandled.
    void this.oneAtATime(async () => {
      try {
        await step();
      } finally {
        this.host.setBusy(false);
      }
    });
  }
}
