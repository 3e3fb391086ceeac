import {
  definitionError,
  MillraceError,
  preview,
  type Node,
  type Origin,
  type Sink,
  type Source,
  type TransactionalSource,
} from "@millrace/shared";
import { checkOptions } from "./arguments.js";
import { optionsOrNone } from "./extra-arguments.js";
import type { GraphBuilder } from "./graph-builder.js";
import type { StreamParts } from "./stream-parts.js";

/** What every source takes. */
export interface SourceOptions {
  /** What its positions are filed under. The default is its kind and its place among those, such as `tailFile-1`. */
  readonly name?: string;
  /** The most records that it delivers in a second. */
  readonly maxRate?: number;
}

export function declareSource(
  builder: GraphBuilder,
  origin: Origin,
  options: SourceOptions,
  ownOptions: readonly string[],
  create: () => Source<unknown>,
): Node {
  checkOptions(origin, options, [...ownOptions, "name", "maxRate"]);
  const { maxRate } = options;
  if (maxRate !== undefined && !(typeof maxRate === "number" && maxRate > 0)) {
    throw definitionError(origin, `maxRate is a number of records a second, above 0, but is ${preview(maxRate)}.`);
  }
  const source = build(origin, create, "source", ["open", "read"]);
  if ((source as Partial<TransactionalSource>).hasTransactions && maxRate !== undefined && maxRate !== Infinity)
    throw definitionError(origin, `${source.kind} takes no maxRate, since that would cut its transactions in two.`);
  const name = builder.name("source", origin, options.name, source.kind);
  return {
    ...origin,
    kind: "source",
    parents: [],
    flow: { kind: "splits", splitsFor: (batch) => batch.splitsOf(name) },
    stores: { kind: "positions", name, sourceKind: source.kind },
    name,
    source,
    maxRate: maxRate === Infinity ? undefined : maxRate,
  };
}

/** What every sink takes. */
export interface SinkOptions {
  /** Name it, and it is still the same sink after other sinks are added, removed or moved. */
  readonly name?: string;
}

export function declareSink(
  parts: StreamParts,
  origin: Origin,
  given: SinkOptions | undefined,
  create: () => Sink<unknown>,
): void {
  const options = optionsOrNone(given);
  checkOptions(origin, options, ["name"]);
  const sink = build(origin, create, "sink", ["write"]);
  parts.addOutput(origin, {
    kind: "sink",
    name: parts.builder.name("sink", origin, options.name, `to-${sink.kind}`),
    sink,
  });
}

/** Makes a source or a sink, and checks its shape. The error does not show the object, which may hold a password. */
function build<T extends { readonly kind: string }>(
  origin: Origin,
  create: () => T,
  what: string,
  methods: (keyof T & string)[],
): T {
  let built: T | undefined;
  try {
    built = create();
  } catch (error) {
    throw error instanceof MillraceError && error.kind === "usage" ? definitionError(origin, error.message) : error;
  }
  if (typeof built?.kind === "string" && methods.every((method) => typeof built[method] === "function")) return built;
  throw definitionError(
    origin,
    `expected a ${what}: an object with a kind, and functions for ${methods.join(" and ")}.`,
  );
}
