import type { State } from "@millrace/shared";
import { refuseExtraArguments } from "./extra-arguments.js";
import type { Inferred, Pair } from "./types.js";

/** `value` is `undefined` in the last call for a key that times out. Returning `undefined` emits nothing. */
export type StateFunction<K, V, S, R> = (key: K, value: V | undefined, state: State<S>) => R;

export interface MapWithStateOptions<K, S> {
  /** What the state is filed under. Name it, and the state survives any change to the rest of the job. */
  readonly name?: string;
  /** Pairs that the state starts from, in the first batch that this operator ever runs. */
  readonly initialState?: Iterable<Pair<K, S>>;
  /** A key that has had no record for longer than this gets one last call, and is deleted. */
  readonly timeout?: number;
  /** The version of the state's shape, 1 by default. Raise it when the shape changes, and give `migrate`. */
  readonly version?: number;
  /**
   * Gives a key's new state, or `undefined` to delete the key. It is called once for each key, during the upgrade to a
   * higher `version`. `from` is the version that `old` has.
   */
  // oxlint-disable-next-line typescript/no-explicit-any -- Only the user knows the old shape, and may annotate it.
  migrate?(old: any, context: { readonly key: K; readonly from: number }): NoInfer<S> | undefined;
}

export interface UpdateStateOptions<K, S> extends Omit<MapWithStateOptions<K, S>, "timeout"> {
  /** A key that has had no record for longer than this is deleted, without a call. */
  readonly ttl?: number;
  /** Call the function only for keys that have records in the batch. */
  readonly skipIdle?: boolean;
}

interface SpecParts {
  readonly fn: unknown;
  readonly options: MapWithStateOptions<unknown, unknown>;
}

const specs = new WeakMap<object, SpecParts>();

export function partsOf(spec: unknown): SpecParts | undefined {
  return specs.get(spec as object);
}

function setOption<Spec extends object>(spec: Spec, option: SpecParts["options"]): Spec {
  Object.assign(specs.get(spec)!.options, option);
  return spec;
}

declare const mapping: unique symbol;

/** Spark's spelling of `mapWithState`'s function and options. Each method changes the spec and returns it. */
export class StateSpec<K, V, S, R> {
  declare readonly [mapping]: StateFunction<K, V, S, R>;

  private constructor() {}

  static function<K, V, S, R extends Inferred>(fn: StateFunction<K, V, S, R>): StateSpec<K, V, S, R> {
    const spec = new StateSpec<K, V, S, R>();
    specs.set(spec, { fn, options: {} });
    return spec;
  }

  timeout(timeoutMs: number): this {
    return setOption(this, { timeout: timeoutMs });
  }

  initialState(pairs: Iterable<Pair<K, S>>): this {
    return setOption(this, { initialState: pairs });
  }

  name(name: string): this {
    return setOption(this, { name });
  }

  version(version: number): this {
    return setOption(this, { version });
  }

  migrate(migrate: NonNullable<MapWithStateOptions<K, S>["migrate"]>): this {
    return setOption(this, { migrate });
  }
}

refuseExtraArguments(StateSpec, { function: 1 });
refuseExtraArguments(StateSpec.prototype, { timeout: 1, initialState: 1, name: 1, version: 1, migrate: 1 });
