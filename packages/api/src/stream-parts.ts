import {
  definitionError,
  preview,
  type BatchInfo,
  type Evaluate,
  type Node,
  type Origin,
  type OutputAction,
} from "@millrace/shared";
import { checkDuration, checkIterable } from "./arguments.js";
import type { GraphBuilder } from "./graph-builder.js";
import { lineageOf, type Lineage } from "./lineage.js";
import type { WindowShape } from "./operators/panes.js";
import type { KeptState } from "./operators/state.js";
import { checkMultiple } from "./operators/windows.js";
import { awaitingActions } from "./rdd-lifetime.js";
import type { MapWithStateOptions } from "./state-spec.js";
import { versionOf } from "./state-version.js";

/** What stands behind a `DStream`: its node, its slide, and the job that it belongs to. */
export class StreamParts implements Lineage {
  constructor(
    readonly builder: GraphBuilder,
    readonly node: Node,
    /** The time between its batches. */
    readonly slideMs: number,
    private readonly wrap: (parts: StreamParts) => unknown,
  ) {
    builder.checkOpen(node);
  }

  derive<Stream>(node: Node, slideMs = this.slideMs): Stream {
    return this.wrap(this.child(node, slideMs)) as Stream;
  }

  child(node: Node, slideMs = this.slideMs): StreamParts {
    return new StreamParts(this.builder, node, slideMs, this.wrap);
  }

  partner(origin: Origin, other: unknown): Node {
    const parts = lineageOf(other);
    if (!(parts instanceof StreamParts) || parts.builder !== this.builder) {
      throw definitionError(origin, `expected another stream of this job, but got ${preview(other)}.`);
    }
    if (parts.slideMs !== this.slideMs) {
      throw definitionError(
        origin,
        `one stream has a batch every ${this.slideMs} ms and the other every ${parts.slideMs} ms. ` +
          `Give both a window with the same slide first.`,
      );
    }
    return parts.node;
  }

  addOutput(origin: Origin, action: OutputAction): void {
    this.builder.checkOpen(origin);
    const awaited: OutputAction =
      action.kind === "driver"
        ? {
            ...action,
            run: (batch: BatchInfo, evaluate: Evaluate) => awaitingActions(evaluate, (held) => action.run(batch, held)),
          }
        : action;
    this.builder.outputs.push({ ...origin, ...awaited, parent: this.node, slideMs: this.slideMs });
  }

  window(origin: Origin, windowMs: number, slideMs = this.slideMs, name?: string): WindowShape {
    return {
      parentSlideMs: this.slideMs,
      windowMs: checkMultiple(origin, "the window", windowMs, this.slideMs),
      slideMs: checkMultiple(origin, "the slide", slideMs, this.slideMs),
      name: this.builder.name("operator", origin, name),
      named: name !== undefined,
    };
  }

  stateful(origin: Origin, options: MapWithStateOptions<unknown, unknown>, timeoutOption: string): KeptState {
    const initialState = checkIterable(origin, "initialState", options.initialState ?? []);
    const wrong = initialState.findIndex((pair) => !Array.isArray(pair) || pair.length !== 2 || pair[1] === undefined);
    if (wrong >= 0) {
      throw definitionError(
        origin,
        `initialState must hold [key, state] pairs, but has ${preview(initialState[wrong])}.`,
      );
    }
    const name = this.builder.name("operator", origin, options.name);
    const timeoutMs = options.timeout === undefined ? undefined : checkDuration(origin, timeoutOption, options.timeout);
    return {
      stores: { kind: "shards", name, initialState, timeoutMs, ...versionOf(origin, options) },
      runsEveryMs: this.slideMs,
    };
  }
}

export function partsOfStream(stream: object): StreamParts {
  return lineageOf(stream) as StreamParts;
}
