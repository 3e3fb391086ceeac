// All that is exported here is kept for good.
export { defineJob, hours, minutes, seconds, StatCounter, StateSpec } from "@millrace/api";
export { calendar, listState, mapState, session, sliding, tumbling, valueState } from "@millrace/api";
export type {
  DStream,
  Job,
  JobOptions,
  RDD,
  SourceOptions,
  StatefulDStream,
  StreamingContext,
  TimedStream,
  Variable,
  WindowResult,
} from "@millrace/api";
export type { JobHandle, SendOptions, StateHandle } from "@millrace/client";
export { parseAccessLog, type AccessLog } from "@millrace/connectors";
export { UnavailableError } from "@millrace/shared";
export type { BatchInfo, DeadLetter, PartitionInfo, State } from "@millrace/shared";
export type { Sink, SinkBatch, SinkPartition, Source, SourcePlanner, SourceRange } from "@millrace/shared";
export { start, type RunningJob, type StartOptions } from "./start.js";
