import {
  definitionError,
  describeOrigin,
  type Evaluate,
  type Node,
  type Origin,
  type Output,
  type RegisteredClass,
  type VariableCell,
} from "@millrace/shared";
import { checkName } from "./arguments.js";
import { statCounterClass } from "./stat-counter.js";

type Namespace = "operator" | "source" | "sink" | "variable" | "class";

/** Gathers what a job's definition declares, and hands out the names that its data is filed under. */
export class GraphBuilder {
  readonly outputs: Output[] = [];
  readonly variables: VariableCell[] = [];
  readonly classes: RegisteredClass[] = [statCounterClass];
  readonly generatedNames = new Set<string>();
  deadLetters: Node | undefined;
  /** Belongs to the latest `foreachRDD` call, and lets it run actions on what `parallelize` made. */
  evaluate: Evaluate | undefined;
  private readonly names = new Map<string, Origin>();
  private readonly positions = new Map<string, number>();
  private finished = false;

  constructor(
    readonly batchIntervalMs: number,
    readonly defaultMaxAheadMs: number,
  ) {}

  /** Takes `given`, or else a name such as `mapWithState-2` for the second unnamed operator of its kind. */
  name(namespace: Namespace, origin: Origin, given: unknown, kind = origin.label): string {
    this.checkOpen(origin);
    const name = given === undefined ? `${kind}-${this.nextPosition(kind)}` : checkName(origin, given);
    const earlier = this.names.get(`${namespace}/${name}`);
    if (earlier) {
      throw definitionError(origin, `the name "${name}" is taken by ${describeOrigin(earlier)}. Choose another.`);
    }
    this.names.set(`${namespace}/${name}`, origin);
    if (given === undefined) this.generatedNames.add(`${namespace}/${name}`);
    return name;
  }

  checkOpen(origin: Origin): void {
    if (!this.finished) return;
    throw definitionError(
      origin,
      "the job has already been defined. Declare streams and outputs directly in the function given to defineJob.",
    );
  }

  finish(): void {
    this.finished = true;
  }

  private nextPosition(kind: string): number {
    const position = (this.positions.get(kind) ?? 0) + 1;
    this.positions.set(kind, position);
    return position;
  }
}
