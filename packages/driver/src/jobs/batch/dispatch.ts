// Step 2 of a batch: turn its plan into the one message that tells every executor what to compute.
import { shardStorages, type Command, type Dispatch } from "@millrace/shared";
import { Queries } from "../../outputs/queries.js";
import { planStages } from "../../planner/plan-stages.js";
import type { Assignment } from "../../scheduler/events.js";
import { rangeOf } from "../sources/job-sources.js";
import type { Attempt } from "./attempt.js";
import { lastBatchOf, type BatchContext } from "./context.js";
import type { BatchPlan } from "./plan.js";

export interface AttemptOptions {
  readonly assignment: Assignment;
  /** The outputs whose records executors should send with their reports, to save the driver from asking. */
  readonly readOutputs: readonly number[];
  readonly send: (executor: string, command: Command) => void;
}

/** Prepares an attempt at the planned batch. The caller sends its `dispatch` to the executors. */
export function createAttempt(context: BatchContext, plan: BatchPlan, options: AttemptOptions): Attempt {
  const { graph, nodes, manifest, windows } = context;
  const { attempt, executors, owners, moving } = options.assignment;
  const { time, ranges } = plan;
  const last = manifest.commit;
  const schedule = context.batchTimes.scheduleAt(time, lastBatchOf(context));
  const indexes = new Map(executors.map((id, index) => [id, index]));
  const ownerIndexes = owners.map((owner) => indexes.get(owner)!);
  const stages = planStages({
    ...{ graph, nodes, schedule, time, owners: ownerIndexes, executors: executors.length },
    splitsOf(source) {
      const { splits = [], quota } = rangeOf(ranges, source) ?? {};
      // A quota counts records across splits, so a single task must read them all, in order.
      return quota ? [splits] : splits;
    },
    panesOf: (window, after, until) => windows.panesOf(window, after, until),
    lastEmissionOf: (window) => windows.lastEmissionOf(window),
  });
  const running = shardStorages(nodes.filter((node) => schedule.runs(node, time)));
  const dispatch: Dispatch = {
    kind: "dispatch",
    attempt,
    batch: { id: (last?.batch ?? 0) + 1, time },
    lastCommitId: last?.token ?? "",
    attemptId: `${manifest.id}-${attempt}`,
    peers: executors,
    owners: ownerIndexes,
    moving,
    fresh: running.map(({ name }) => name).filter((name) => !last?.operators.includes(name)),
    plan: stages,
    time: context.watermarks.plan(plan),
    readOutputs: options.readOutputs,
    identity: context.identity,
    writers: context.writers,
    directory: context.sources.directory,
    quotas: Object.entries(ranges).flatMap(([source, { quota }]) => (quota ? [[source, quota] as const] : [])),
  };
  const queries = new Queries(attempt, options.send);
  return { plan, schedule, dispatch, reports: new Map(), queries, printed: "", variableChanges: [] };
}
