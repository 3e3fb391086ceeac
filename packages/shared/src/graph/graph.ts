import type { BatchInfo, PartitionInfo } from "../batch-info.js";
import type { Sink } from "../sink.js";
import type { Origin } from "../user-code.js";
import type { Node } from "./node.js";
import type { RegisteredClass } from "./registered-class.js";

/**
 * The result of running a job's definition. Functions cannot be sent between processes, so each process builds its own
 * graph, and `checkAgreement` makes sure that they all have the same shape.
 */
export interface Graph {
  readonly name: string;
  readonly batchIntervalMs: number;
  /** If this is not set, the job keeps the number that its checkpoint has, and a new job takes the default. */
  readonly partitions: number | undefined;
  readonly onRecordError: "fail" | "skip";
  /** In the order declared, which is the order in which they run. */
  readonly outputs: readonly Output[];
  readonly variables: readonly VariableCell[];
  readonly classes: readonly RegisteredClass[];
  /** The names that the user did not give, and that so depend on the order of the code, such as `source/tailFile-2`. */
  readonly generatedNames: ReadonlySet<string>;
  /** The text of the function that defined the job, by which an upgrade tells whether that has been edited. */
  readonly definition: string;
}

export type Output = Origin & { readonly parent: Node; readonly slideMs: number } & OutputAction;

export type OutputAction =
  | { readonly kind: "print"; readonly count: number }
  | { readonly kind: "driver"; run(batch: BatchInfo, evaluate: Evaluate): unknown }
  | { readonly kind: "partitions"; run(records: unknown[], partition: PartitionInfo): unknown }
  | { readonly kind: "sink"; readonly name: string; readonly sink: Sink<unknown> };

/** Gives the records of an output's parent, or of a node built on it. After the output has run, it gives `undefined`. */
export type Evaluate = (node: Node) => Dataset | undefined;

export interface Dataset {
  /** Set when it is known without reading the records. */
  readonly count: number | undefined;
  /** The records in order, a bounded number at a time. `wanted` tells that the reader stops after so many. */
  chunks(wanted?: number): AsyncIterable<unknown[]>;
}

/** Holds the value of an `ssc.variable`. The driver sets `value`, and keeps `open` true while a batch's outputs run. */
export interface VariableCell extends Origin {
  readonly name: string;
  readonly initial: unknown;
  value: unknown;
  open: boolean;
}
