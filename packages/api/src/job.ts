import {
  checkJobName,
  definitionError,
  limits,
  MillraceError,
  operatorFailure,
  preview,
  staticNodes,
  type Graph,
  type JobSpec,
  type Origin,
} from "@millrace/shared";
import { checkDuration, checkFunction, checkInteger, checkOptions, originOf, type Untyped } from "./arguments.js";
import { hours } from "./durations.js";
import { GraphBuilder } from "./graph-builder.js";
import { checkParamSpecs, resolveParams, type Params, type ParamSpecs } from "./params.js";
import { createContext, type StreamingContext } from "./streaming-context.js";

export interface JobOptions<Specs extends ParamSpecs = ParamSpecs> {
  /** What the job's checkpoint is filed under: letters, digits, dots, hyphens and underscores. */
  readonly name: string;
  /** Milliseconds between batches. The default is 1000. */
  readonly batchInterval?: number;
  readonly params?: Specs;
  /** How many shards keys are hashed into, which bounds how many executors can share the state. The default is 32. */
  readonly partitions?: number;
  /** With `skip`, a record on which a function throws is counted, sampled in the log, and dropped. */
  readonly onRecordError?: "fail" | "skip";
}

declare const paramTypes: unique symbol;

/** A job, to be a file's default export or to be given to `start`. */
export interface Job<P = object> {
  readonly name: string;
  readonly [paramTypes]: P;
}

interface Definition {
  readonly origin: Origin;
  readonly options: JobOptions;
  readonly define: Untyped;
}

const definitions = new WeakMap<object, Definition>();

/**
 * `define` declares the job's streams and outputs. It runs in every process of the cluster, so it must declare the same
 * ones from the same parameters.
 */
export function defineJob<Specs extends ParamSpecs = {}>(
  options: JobOptions<Specs>,
  define: (ssc: StreamingContext, params: Params<Specs>) => void,
): Job<Params<Specs>> {
  const origin = originOf("defineJob");
  checkOptions(origin, options, ["name", "batchInterval", "params", "partitions", "onRecordError"]);
  checkJobName(options.name);
  checkDuration(origin, "batchInterval", options.batchInterval ?? 1000);
  checkInteger(origin, "partitions", options.partitions ?? 1, 1, limits.partitions);
  checkParamSpecs(origin, options.params ?? {});
  if (![undefined, "fail", "skip"].includes(options.onRecordError)) {
    throw definitionError(origin, `onRecordError is "fail" or "skip", but got ${preview(options.onRecordError)}.`);
  }
  const job = Object.freeze({ name: options.name }) as Job<Params<Specs>>;
  definitions.set(job, { origin, options, define: checkFunction(origin, define) });
  return job;
}

export function isJob(value: unknown): value is Job {
  return definitions.has(value as object);
}

/** `defaultMaxAheadMs` is for a caller whose clock is not the real one, and so says nothing about records' times. */
export function buildGraph(
  job: Job,
  spec: Pick<JobSpec, "params" | "batchIntervalMs">,
  defaultMaxAheadMs = hours(1),
): Graph {
  const definition = definitions.get(job);
  if (!definition) throw new MillraceError("usage", `Expected a job made by defineJob, but got ${preview(job)}.`);
  const { origin, options, define } = definition;
  const params = resolveParams(job.name, options.params ?? {}, spec.params);
  const builder = new GraphBuilder(spec.batchIntervalMs ?? options.batchInterval ?? 1000, defaultMaxAheadMs);

  let result: unknown;
  try {
    result = define(createContext(builder), params);
  } catch (thrown) {
    throw operatorFailure(origin, thrown);
  }
  builder.finish();
  if (result instanceof Promise) {
    result.catch(() => {});
    throw definitionError(origin, "the definition is async. Await what it needs at the top of the file instead.");
  }
  if (builder.outputs.length === 0) {
    throw definitionError(
      origin,
      `job "${job.name}" has no output, so nothing would run. End a stream with print() or foreachRDD(…).`,
    );
  }
  const { batchIntervalMs, outputs, variables, classes, generatedNames } = builder;
  const { partitions, onRecordError = "fail" } = options;
  const graph: Graph = {
    name: job.name,
    batchIntervalMs,
    partitions,
    onRecordError: builder.deadLetters ? "skip" : onRecordError,
    outputs,
    variables,
    classes,
    generatedNames,
    definition: String(define),
  };
  if (builder.deadLetters && !staticNodes(graph).includes(builder.deadLetters)) {
    const cure = 'End the stream with an output such as saveAsJsonLines(…), or use onRecordError: "skip" to drop them.';
    throw definitionError(builder.deadLetters, `nothing reads the dead letters, so they would be lost. ${cure}`);
  }
  return graph;
}
