import { Draws } from "../draws.js";
import { drawKeys, keyKinds } from "../keys.js";
import { folds, windowOps, type Case, type Input, type Reading, type Step, type WindowStep } from "./cases.js";

export const BATCHES = 6;
const KEYS = 3;
/** Times that cross zero, times of this century, and times long before 1970. */
const origins = [0, 0, 1_700_000_000_000, -1_000_000_000_000];
/** Each takes its turn as the first operator, so that coverage does not rest on chance. */
const operators = [...windowOps, "intervalJoin", "process"] as const;

type Operator = (typeof operators)[number];

export function generateCases(seed: number, count: number): Case[] {
  return Array.from({ length: count }, (_, index) => generateCase(seed, index));
}

export function generateCase(seed: number, index: number): Case {
  return new Generator(`${seed}/${index}`).generate(index);
}

class Generator {
  private readonly draws: Draws;
  private readonly steps: Step[] = [];
  /** Both engines give a key's results of the last step in the same order. */
  private ordered = true;
  /** Results of the last step may be behind its watermark. */
  private mayBeLate = true;

  constructor(private readonly name: string) {
    this.draws = new Draws(name);
  }

  generate(index: number): Case {
    const { draws, name, steps } = this;
    const first = operators[index % operators.length]!;
    if (first !== "intervalJoin" && draws.oneIn(8)) steps.push({ op: "union" });
    this.add(first);
    for (let more = draws.pick([0, 0, 0, 1, 1, 2]); more > 0; more--) {
      if (draws.oneIn(3)) {
        steps.push({ op: "rekey" });
        this.ordered = false;
      }
      this.add(draws.pick(operators.filter((op) => this.canFollow(op))));
    }
    return {
      name,
      keys: drawKeys(draws, draws.pick(keyKinds), KEYS),
      origin: draws.pick(origins),
      inputs: this.has("union", "intervalJoin") ? [this.input(), this.input()] : [this.input()],
      steps,
      // The end of Flink's input also fires the timers that timers set, which a flush does not.
      flush: !this.has("process") && draws.oneIn(2),
    };
  }

  /** Leaves out what would make the answer depend on an order that neither engine promises. */
  private canFollow(op: Operator): boolean {
    if (op === "process") return this.ordered;
    if (op === "session") return this.ordered || !this.mayBeLate;
    return op !== "intervalJoin" || !this.has("union", "intervalJoin");
  }

  private add(op: Operator): void {
    const { draws, steps } = this;
    this.mayBeLate = op === "process";
    if (op === "process") {
      steps.push({ op, delay: draws.between(-1, 9) });
    } else if (op === "intervalJoin") {
      const from = draws.between(-9, 4);
      steps.push({ op, from, to: from + draws.below(12) });
      this.ordered = false;
    } else {
      const step = this.window(op);
      steps.push(step);
      this.ordered = step.lateness === 0;
    }
  }

  private window(op: WindowStep["op"]): WindowStep {
    const { draws } = this;
    const lateness = draws.oneIn(2) ? 0 : draws.between(1, 12);
    const fold = draws.pick(folds.filter((each) => this.ordered || each !== "collect"));
    if (op === "session") return { op, size: draws.between(1, 7), lateness, fold };
    const size = draws.between(1, 12);
    const slide = op === "sliding" ? draws.between(Math.ceil(size / 4), size + 3) : undefined;
    const most = (slide ?? size) - 1;
    return { op, size, slide, offset: draws.oneIn(2) ? draws.between(-most, most) : undefined, lateness, fold };
  }

  /** Time moves on unevenly. Some batches are empty, some move no watermark, and some records are far behind. */
  private input(): Input {
    const { draws } = this;
    let now = draws.between(-22, -14);
    const reading = (): Reading => [
      draws.oneIn(2) ? 0 : draws.below(KEYS),
      now - draws.below(draws.oneIn(3) ? 24 : 7),
      draws.between(1, 99),
    ];
    const batches = Array.from({ length: BATCHES }, () => {
      now += draws.below(13);
      return draws.oneIn(7) ? [] : Array.from({ length: draws.between(1, 6) }, reading);
    });
    return { maxDelay: draws.pick([0, 0, 1, 2, 5, 9]), batches };
  }

  private has(...ops: Step["op"][]): boolean {
    return this.steps.some(({ op }) => ops.includes(op));
  }
}
