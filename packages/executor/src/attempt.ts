import { CompactionBudget } from "@millrace/checkpoint";
import { setImmediate } from "node:timers/promises";
import type { EncodedKey, ValueCodec } from "@millrace/codec";
import {
  batchNodes,
  checkAgreement,
  emptyCounts,
  labelOf,
  operatorFailure,
  shardStorages,
  type Computed,
  type Cursor,
  type Dispatch,
  type Graph,
  type Query,
  type ShardStorage,
  type Stage,
  type StatefulNode,
} from "@millrace/shared";
import type { Store } from "@millrace/store";
import { BlobWriter } from "./blob-writer.js";
import { AttemptTime } from "./event-time/attempt-time.js";
import type { ExecutorHost } from "./executor-host.js";
import { runTasks } from "./operators/run-task.js";
import type { Scratch } from "./operators/scratch.js";
import { initialStateByShard, updateShard } from "./operators/shard-update.js";
import type { TaskContext } from "./operators/task-context.js";
import type { Task } from "./operators/task.js";
import { Results } from "./results.js";
import { Outbox, type Inbox } from "./shuffle/exchange.js";
import { SkippedRecords } from "./skipped-records.js";
import type { OwnedState } from "./state/owned-state.js";
import type { OwnedWindows } from "./windows/owned-windows.js";

/** What a job keeps on an executor from one attempt to the next. */
export interface JobResources {
  readonly graph: Graph;
  readonly store: Store;
  readonly host: ExecutorHost;
  readonly codec: ValueCodec;
  readonly key: EncodedKey;
  readonly scratch: Scratch;
  readonly state: OwnedState;
  readonly windows: OwnedWindows;
  readonly holdMemory: () => void;
}

/** How long tasks may compute before messages and writes get a turn. */
const TURN_MS = 2;
/** The most warnings about input that one report carries. */
const INPUT_WARNINGS = 5;

/** This executor's share of one attempt at a batch. */
export class Attempt {
  abandoned = false;
  private readonly self: number;
  private readonly results: Results;
  private readonly blobs: BlobWriter;
  private readonly compaction = new CompactionBudget();
  private readonly counts = emptyCounts();
  private readonly inputWarnings: string[] = [];
  private readonly cursors: [string, Cursor][] = [];
  private readonly initialStates = new Map<StatefulNode, ShardStorage["initialState"][]>();
  private shuffledBytes = 0;
  private turnStartedAt = performance.now();

  constructor(
    private readonly job: JobResources,
    readonly dispatch: Dispatch,
    private readonly inbox: Inbox,
  ) {
    this.self = dispatch.peers.indexOf(job.host.id);
    this.results = new Results(job.graph.outputs);
    this.blobs = new BlobWriter(job.store, job.graph.name, `${dispatch.attemptId}-${this.self}`);
  }

  abandon(): void {
    this.abandoned = true;
    this.inbox.onProgress?.();
  }

  async compute(): Promise<Computed> {
    const { dispatch, counts, blobs } = this;
    const { state, windows, host } = this.job;
    this.throwIfAbandoned();
    const owned = dispatch.owners.flatMap((owner, shard) => (owner === this.self ? [shard] : []));
    windows.begin(dispatch, owned);
    counts.restoredShards = await state.begin(dispatch.attemptId, owned, dispatch.moving);

    host.setBusy(true);
    const context = this.createContext();
    const stageMs = dispatch.plan.stages.map(() => 0);
    for (const [index, stage] of dispatch.plan.stages.entries()) {
      const tasks = stage.tasks.flatMap(({ executor }, task) => (executor === this.self ? [task] : []));
      if (tasks.length === 0) continue;
      await this.waitForInput(stage);
      const startedAt = performance.now();
      await runTasks(tasks.map((task) => this.createTask(context, index, task)));
      context.outbox.finish(index);
      stageMs[index] = performance.now() - startedAt;
    }
    windows.end(dispatch);
    this.inbox.memory.release();
    const results = this.results.sendAhead(this.results.summarize(), dispatch.readOutputs ?? [], this.job.codec);
    host.setBusy(false);
    await blobs.finish();

    const stateBytes = state.memoryBytes + windows.memoryBytes;
    Object.assign(counts, { stateKeys: state.keyCount, stateBytes, checkpointBytes: blobs.bytes });
    counts.skipped = context.skipped.count;
    const { added, dropped } = blobs;
    const stateful = shardStorages(context.nodes);
    return {
      kind: "computed",
      attempt: dispatch.attempt,
      added,
      dropped,
      results,
      counts,
      skipSamples: context.skipped.samples,
      inputWarnings: this.inputWarnings,
      shuffledBytes: this.shuffledBytes,
      stageMs,
      shardKeys: owned.map((shard) => stateful.reduce((sum, { name }) => sum + state.shard(name, shard).table.size, 0)),
      labels: dispatch.plan.transforms.length > 0 ? context.nodes.map(labelOf) : undefined,
      cursors: this.cursors,
      time: context.time.report(),
    };
  }

  async answer(query: Query): Promise<Uint8Array | undefined> {
    if (query.kind === "run") return this.results.run(query.output, this.dispatch, () => this.pause());
    if (query.kind === "chunks") return this.results.nextChunks(query.output, query.partition);
    try {
      return this.job.codec.encodeList(this.results.read(query.output, query.partition, query.from, query.count));
    } catch (error) {
      throw operatorFailure(this.job.graph.outputs[query.output]!, error, "a record");
    }
  }

  private createContext(): TaskContext {
    const { graph, codec, key, scratch, host, windows, holdMemory } = this.job;
    const { attempt, batch, plan, peers } = this.dispatch;
    const { nodes } = batchNodes(graph, batch.time, plan.transforms);
    if (plan.transforms.length > 0) checkAgreement(graph, nodes, plan.fingerprint);
    const outbox = new Outbox(attempt, plan, this.self, this.inbox, (to, parcel) =>
      host.sendParcel(peers[to]!, parcel),
    );
    const time = new AttemptTime(this.dispatch, this.self, this.inbox.notes, {
      shareNotes: (stage) => outbox.shareNotes(stage),
      waitUntil: (condition) => this.waitUntil(condition),
    });
    return {
      time,
      ...{ graph, nodes, plan, batch, codec, key, scratch, outbox, blobs: this.blobs, results: this.results },
      ...{ windows, holdMemory },
      skipped: new SkippedRecords(graph, plan, codec),
      warnOfInput: (message) => void (this.inputWarnings.length < INPUT_WARNINGS && this.inputWarnings.push(message)),
      pause: () => this.pause(),
    };
  }

  private createTask(context: TaskContext, stage: number, task: number): Task {
    const { state } = this.job;
    const { fresh, owners, moving, batch } = this.dispatch;
    const blocks = this.inbox.take(stage, task);
    for (const { byteLength } of blocks) this.shuffledBytes += byteLength;
    return {
      context,
      stage: context.plan.stages[stage]!,
      index: task,
      split: context.plan.stages[stage]!.tasks[task]!.split,
      blocks,
      dispatch: this.dispatch,
      reachedCursor: (source, cursor) => this.cursors.push([source, cursor]),
      countRecords: (count) => (this.counts.records += count),
      shardTable: (node) => state.shard(node.stores.name, task).table,
      withShard: async (node, change) => {
        if (fresh.includes(node.stores.name) && !this.initialStates.has(node)) {
          this.initialStates.set(node, initialStateByShard(context, node, owners.length));
        }
        const shard = state.shard(node.stores.name, task);
        const before = shard.table.memoryBytes;
        updateShard(context, node, shard.table, this.initialStates.get(node)?.[task] ?? [], change);
        if (shard.table.memoryBytes > before) context.holdMemory();
        await shard.checkpoint(batch.id, this.blobs, moving.includes(task) ? undefined : this.compaction);
        return shard.table;
      },
    };
  }

  /** Waits until every executor that feeds the stage has sent all of its blocks. */
  private async waitForInput(stage: Stage): Promise<void> {
    const { plan, peers } = this.dispatch;
    for (const feeder of stage.waitsFor) {
      for (const { executor } of plan.stages[feeder]!.tasks) {
        const hasFinished = (): boolean => executor === this.self || this.inbox.hasFinished(peers[executor]!, feeder);
        if (!hasFinished()) await this.waitUntil(hasFinished);
      }
    }
  }

  /** Waits for news from peers. That time does not count towards the limit on a task. */
  private async waitUntil(condition: () => boolean): Promise<void> {
    this.job.host.setBusy(false);
    while (!condition()) {
      this.throwIfAbandoned();
      await new Promise<void>((resolve) => (this.inbox.onProgress = resolve));
    }
  }

  private async pause(): Promise<void> {
    if (performance.now() - this.turnStartedAt > TURN_MS) {
      await setImmediate();
      this.turnStartedAt = performance.now();
    }
    this.throwIfAbandoned();
    this.job.host.setBusy(true);
  }

  private throwIfAbandoned(): void {
    if (this.abandoned) throw new Error("The attempt was given up.");
  }
}
