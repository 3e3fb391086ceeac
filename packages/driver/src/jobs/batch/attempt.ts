import type { Computed, Dispatch } from "@millrace/shared";
import type { Queries } from "../../outputs/queries.js";
import type { NodeSchedule } from "../../planner/node-schedule.js";
import type { BatchPlan } from "./plan.js";

/** What the driver knows of one run of a batch. If the attempt fails, this is thrown away and a new one is made. */
export interface Attempt {
  readonly plan: BatchPlan;
  readonly schedule: NodeSchedule;
  /** The message that was sent to the executors. */
  readonly dispatch: Dispatch;
  /** Each executor's answer to the dispatch, by the executor's id. */
  readonly reports: Map<string, Computed>;
  readonly queries: Queries;
  /** What `print` shows once the batch is committed. */
  printed: string;
  /** The manifest fields of the driver variables that the outputs changed. */
  variableChanges: [field: string, value: string][];
}
