import { Draws } from "../draws.js";
import { drawKeys, keyKinds } from "../keys.js";
import * as model from "./cases.js";
import { isOneOf, type Case, type Op, type Pair, type Step } from "./cases.js";
import { KEYS } from "./functions.js";

export const BATCHES = 8;
/** Joins of windows multiply, so a stream that may be larger than this is reduced before it goes on. */
const MOST_RECORDS = 30;

type Choice = Pick<Step, "op" | "onRDD">;

const on = (onRDD: boolean, ...ops: Op[]): Choice[] => ops.map((op) => ({ op, onRDD }));
const stateless = [
  ...on(false, ...model.recordOps, ...model.binaryOps, ...model.streamOps),
  ...on(true, ...model.recordOps, ...model.binaryOps, ...model.rddOps),
];
const stateful = on(false, ...model.stateOps, ...model.stateOps, ...model.plainWindowOps, ...model.inverseWindowOps);
const linear = [...on(false, ...model.recordOps, ...model.streamOps, ...model.stateOps), ...on(true, ...model.rddOps)];
const all = [...stateless, ...stateful];

/** After these, the values of a key are still in an order that both engines agree on. */
const keepingOrder: Op[] = ["filter", "mapValues", "flatMapValues", "cache", "time"];
const oneForEachKey: Op[] = [
  ...(["reduceByKey", "groupByKey", "combineByKey", "cogroup", "count", "countByValue", "reduce"] as const),
  ...(["updateStateByKey", "stateSnapshots", ...model.inverseWindowOps] as const),
  ...model.plainWindowOps.filter((op) => op !== "window"),
];

/** What the generator must know of a stream to build on it. */
interface Shape {
  readonly slide: number;
  readonly records: number;
  readonly ordered: boolean;
}

/** Three quarters of the cases have numbers as keys. The rest have strings or composite keys. */
export function generateCases(seed: number, count: number): Case[] {
  const some = (length: number, prefix: string): Case[] =>
    Array.from({ length }, (_, index) => new Generator(`${prefix}/${index}`).generate(index));
  const quarter = Math.floor(count / 4);
  return [...some(count - quarter, `${seed}`), ...some(quarter, `${seed}/keys`).map(withKeys)];
}

function withKeys(each: Case): Case {
  const draws = new Draws(`${each.name}/keys`);
  return { ...each, keys: drawKeys(draws, draws.pick(keyKinds), KEYS) };
}

class Generator {
  private readonly draws: Draws;
  private readonly steps: Step[] = [];
  private readonly shapes: Shape[] = [0, 1].map(() => ({ slide: 1, records: 4, ordered: true }));

  constructor(private readonly name: string) {
    this.draws = new Draws(name);
  }

  generate(index: number): Case {
    const inputs = [this.input(), this.input()];
    let last = 0;
    for (const [choice, gaps] of this.choices(index)) last = this.extend(last, choice, gaps);
    const output = this.draws.below(3) === 0 ? this.draws.pick(model.outputs) : "collect";
    return { name: this.name, batches: BATCHES, inputs, steps: this.steps, output };
  }

  private choices(index: number): [Choice, gaps: boolean][] {
    const some = (from: () => Choice[]): [Choice, boolean][] =>
      Array.from({ length: this.draws.below(3) }, () => [this.draws.pick(from()), false]);
    // Spark takes from a queue in the order in which batches are asked for. Around a window with gaps that is the
    // order of time only in a straight pipeline with no other window.
    if (index % 10 === 9) {
      return [...some(() => linear), [{ op: this.draws.pick(model.plainWindowOps) }, true], ...some(() => linear)];
    }
    const any = (): Choice[] => (this.draws.below(2) === 0 ? stateful : stateless);
    // Each kind of step takes its turn, so that coverage does not rest on chance.
    return [...some(any), [all[(index - Math.floor(index / 10)) % all.length]!, false], ...some(any)];
  }

  /** Adds a step, after any that it needs, and gives the number of its stream. */
  private extend(stream: number, choice: Choice, gaps: boolean): number {
    const { op } = choice;
    let from = stream;
    if (this.shapes[from]!.records > MOST_RECORDS) from = this.add({ op: "reduceByKey", from });
    if ((op === "mapWithState" || op === "stateSnapshots") && !this.shapes[from]!.ordered) {
      from = this.add({ op: "orderValues", from });
    }
    const { slide } = this.shapes[from]!;
    if (isOneOf(model.binaryOps, op)) return this.add({ ...choice, from, other: this.partner(slide) });
    if (op === "parallelize") return this.add({ ...choice, from, initial: this.pairs(3) });
    if (isOneOf(model.stateOps, op)) {
      const initial = this.draws.below(2) === 0 ? [...new Map(this.pairs(3))] : [];
      const timeout = op !== "updateStateByKey" && this.draws.below(3) > 0 ? 1 + this.draws.below(3) : undefined;
      return this.add({ op, from, initial, timeout });
    }
    if (!isOneOf(model.plainWindowOps, op) && !isOneOf(model.inverseWindowOps, op))
      return this.add({ ...choice, from });
    if (gaps) return this.add({ op, from, window: 1 + this.draws.below(2), slide: 3 });
    const length = 1 + this.draws.below(4);
    const every = slide === 1 ? 1 + this.draws.below(Math.min(length, 3)) : 1;
    return this.add({
      op,
      from,
      window: length * slide,
      slide: every > 1 || this.draws.below(2) ? every * slide : undefined,
    });
  }

  private partner(slide: number): number {
    const fitting = this.shapes.flatMap((shape, at) =>
      shape.slide === slide && shape.records <= MOST_RECORDS ? [at] : [],
    );
    if (this.draws.below(2) === 0) return this.draws.pick(fitting);
    return slide === 1 ? 1 : this.add({ op: "window", from: 1, window: slide, slide });
  }

  private add(given: Omit<Step, "n" | "other"> & { other?: number }): number {
    const step: Step = { other: -1, n: 2 + this.draws.below(3), ...given };
    const { op, window } = step;
    const parent = this.shapes[step.from]!;
    const others = this.shapes[step.other]?.records ?? 0;
    let records = (parent.records * (window ?? parent.slide)) / parent.slide + others;
    if (/join/i.test(op)) records += (parent.records * others) / 2;
    const single = oneForEachKey.includes(op);
    const ordered = single || op === "orderValues" || (parent.ordered && keepingOrder.includes(op));
    this.steps.push(step);
    return this.shapes.push({ slide: step.slide ?? parent.slide, records: single ? KEYS : records, ordered }) - 1;
  }

  /** Some batches are empty, and the queue may run dry, so that keys go idle and windows drain. */
  private input(): Pair[][] {
    return Array.from({ length: BATCHES - this.draws.below(4) }, () =>
      this.draws.below(4) === 0 ? [] : this.pairs(6),
    );
  }

  private pairs(most: number): Pair[] {
    return Array.from({ length: 1 + this.draws.below(most) }, () => [this.draws.below(KEYS), this.draws.below(10)]);
  }
}
