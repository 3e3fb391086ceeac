import type { EngineName } from "../engines/engine.js";
import type { Role } from "../meter.js";
import type { Result, Results } from "../results.js";
import type { Round } from "../round.js";
import { mean, median, quantile, sum } from "../statistics.js";

/** The figures of one engine on one case, as medians over its rounds. What was not measured is NaN. */
export class Measures {
  readonly rounds: readonly Round[];

  constructor(readonly result: Result | undefined) {
    this.rounds = result?.rounds ?? [];
  }

  /** Records a second in each round, over all of its measured batches, so that pauses count. */
  get rates(): number[] {
    return this.rounds.map(({ batchMs }) => (this.result!.shape.batchRecords / mean(batchMs)) * 1000);
  }

  get rate(): number {
    return median(this.rates);
  }

  /** NaN unless both ran the same input, which saved results of different runs need not have. */
  rateOver(other: Measures): number {
    return this.hadInputOf(other) ? this.rate / other.rate : NaN;
  }

  hadInputOf(other: Measures): boolean {
    return this.result?.checksum === other.result?.checksum;
  }

  get meanBatchMs(): number {
    return this.of(({ batchMs }) => mean(batchMs));
  }

  get peakBytes(): number {
    return this.of(({ peakBytes }) => peakBytes);
  }

  get startUpMs(): number {
    return this.of(({ startUpMs }) => startUpMs);
  }

  /** Of all rounds. */
  get batches(): number[] {
    return this.rounds.flatMap(({ batchMs }) => batchMs);
  }

  batchMs(share = 0.5): number {
    return quantile(this.batches, share);
  }

  /** For each batch. */
  cpuMs(role?: Role): number {
    return this.of(({ cpuMs, batchMs }) => (role ? (cpuMs[role] ?? NaN) : sum(Object.values(cpuMs))) / batchMs.length);
  }

  figure(name: string): number {
    return this.of(({ figures }) => figures[name] ?? NaN);
  }

  private of(read: (round: Round) => number): number {
    return median(this.rounds.map(read));
  }
}

export function stolenPercent({ stolenMs, batchMs }: Round): number {
  return (100 * stolenMs) / sum(batchMs);
}

export type Lookup = (caseName: string, engine?: EngineName) => Measures;

export function lookupIn({ results }: Results): Lookup {
  return (caseName, engine = "millrace") =>
    new Measures(results.find((result) => result.case === caseName && result.engine === engine));
}
