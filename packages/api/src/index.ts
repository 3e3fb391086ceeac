export type { SourceOptions } from "./connections.js";
export type {
  DStream,
  ReduceByKeyAndWindowOptions,
  ReduceByWindowOptions,
  StatefulDStream,
  TimedStream,
} from "./dstream.js";
export { hours, minutes, seconds } from "./durations.js";
export { listState, mapState, valueState } from "./event-time/process.js";
export type { WindowResult } from "./event-time/time-operations.js";
export { calendar, session, sliding, tumbling } from "./event-time/window-specs.js";
export { buildGraph, defineJob, isJob, type Job, type JobOptions } from "./job.js";
export type { MapAsyncOptions } from "./operations.js";
export type { ParamSpec } from "./params.js";
export type { RDD } from "./rdd.js";
export { StatCounter, statCounterClass } from "./stat-counter.js";
export { StateSpec, type MapWithStateOptions, type UpdateStateOptions } from "./state-spec.js";
export type { StreamingContext, Variable } from "./streaming-context.js";
export type { Inferred } from "./types.js";
