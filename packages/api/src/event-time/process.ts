import {
  definitionError,
  isTimed,
  operatorFailure,
  preview,
  promiseReturned,
  type ListState,
  type MapState,
  type Node,
  type Origin,
  type ProcessContext,
  type SlotKind,
  type ValueState,
} from "@millrace/shared";
import { checkName, checkOptions, checkSyncFunction } from "../arguments.js";
import { versionOf, type ShardMigration } from "../state-version.js";
import type { StreamParts } from "../stream-parts.js";
import { describeWaiting, kindOfTime } from "./waiting-node.js";

declare const handle: unique symbol;

/** One named part of each key's state. The functions of `process` get it as a `Handle`. */
export interface Slot<Handle> {
  readonly [handle]: Handle;
}

export type Slots = Readonly<Record<string, Slot<unknown>>>;
type Handles<S extends Slots> = { readonly [Name in keyof S]: S[Name][typeof handle] };

export interface ProcessOptions<K, V, S extends Slots, FromRecord, FromTimer> {
  /** What the state and the timers are filed under. */
  readonly name?: string;
  readonly state?: S;
  /** Holds each record until the watermark has passed it, so that a key's records and timers come in time order. */
  readonly ordered?: boolean;
  /** Returns an array or another iterable of results, or nothing. */
  readonly onRecord: (key: K, value: V, context: ProcessContext<Handles<S>>) => Iterable<FromRecord> | undefined | void;
  readonly onTimer?: (key: K, context: ProcessContext<Handles<S>>) => Iterable<FromTimer> | undefined | void;
  /** The version of the state's shape, 1 by default. Raise it when the shape changes, and give `migrate`. */
  readonly version?: number;
  /**
   * Changes a key's slots in place, once, when the code's version is higher than the stored one. It also gets the slots
   * that only the old code had, which are deleted afterwards.
   */
  readonly migrate?: (
    state: Handles<S> & Record<string, any>,
    context: { readonly key: K; readonly from: number },
  ) => void;
}

const kinds = new WeakMap<object, SlotKind>();

function slot<Handle>(kind: SlotKind): Slot<Handle> {
  const made = Object.freeze({}) as Slot<Handle>;
  kinds.set(made, kind);
  return made;
}

/** A slot of `process` that holds one value for each key. */
export function valueState<T>(): Slot<ValueState<T>> {
  return slot("value");
}

/** A slot of `process` that holds a list for each key. */
export function listState<T>(): Slot<ListState<T>> {
  return slot("list");
}

/** A slot of `process` that holds a map for each key. */
export function mapState<K, V>(): Slot<MapState<K, V>> {
  return slot("map");
}

export function declareProcess(
  parts: StreamParts,
  origin: Origin,
  options: ProcessOptions<never, never, Slots, unknown, unknown>,
): Node {
  checkOptions(origin, options, ["name", "state", "ordered", "onRecord", "onTimer", "version", "migrate"]);
  const { name, state = {}, ordered = false, onRecord, onTimer } = options;
  if (typeof ordered !== "boolean")
    throw definitionError(origin, `ordered is true or false, but got ${preview(ordered)}.`);
  if (onRecord === undefined) throw definitionError(origin, "it needs an onRecord function.");
  const slots = slotKindsOf(origin, state);
  const timed = isTimed(parts.node);
  return {
    ...origin,
    kind: "process",
    parents: [parts.node],
    ...describeWaiting(parts, origin, {
      name,
      layout: `process ${kindOfTime(timed)}`,
      slots,
      versioning: versionOf(origin, options, migrateSlots(slots)),
      timedInputs: timed ? [0] : [],
      holdsBackMs: 0,
      keepsKeys: false,
    }),
    slots,
    ordered,
    onRecord: checkSyncFunction(origin, onRecord),
    onTimer: onTimer === undefined ? undefined : checkSyncFunction(origin, onTimer),
  };
}

function migrateSlots(slots: Readonly<Record<string, SlotKind>>): ShardMigration {
  return (origin, migrate) => (shard, from) => {
    for (const { key, state } of shard.keysWithSlots(slots)) {
      try {
        const returned = migrate(state, { key, from });
        if (returned instanceof Promise) throw promiseReturned(returned);
        if (typeof returned === "object" && returned !== state)
          throw new TypeError(
            "It must change the slots in place, such as with state.total.set(…), and return nothing.",
          );
      } catch (thrown) {
        throw operatorFailure(origin, thrown, `the key ${preview(key)}`);
      }
    }
  };
}

function slotKindsOf(origin: Origin, state: unknown): Record<string, SlotKind> {
  const refuse = (what: unknown): never => {
    const example = "{ total: valueState(), items: listState(), seen: mapState() }";
    throw definitionError(origin, `state is an object of slots, such as ${example}, but got ${preview(what)}.`);
  };
  if (typeof state !== "object" || state === null || Array.isArray(state) || kinds.has(state)) refuse(state);
  return Object.fromEntries(
    Object.entries(state as Slots).map(([name, given]) => [
      checkName(origin, name),
      kinds.get(given) ?? refuse({ [name]: given }),
    ]),
  );
}
