import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checksumOfFolder } from "./checksum.js";
import type { Engine, Figure } from "./engines/engine.js";
import { Meter, type Timing } from "./meter.js";
import type { Input, Shape, Workload } from "./workloads/workload.js";

export interface Round extends Timing {
  readonly figures: readonly Figure[];
}

/** One workload at one size. Every round in it ended in the state that the input must lead to. */
export interface Comparison {
  readonly input: Input;
  readonly results: readonly { readonly engine: Engine; readonly rounds: readonly Round[] }[];
}

export interface CompareOptions {
  readonly workload: Workload;
  readonly shape: Shape;
  readonly engines: readonly Engine[];
  readonly rounds: number;
  readonly signal: AbortSignal;
  readonly progress: (message: string) => void;
}

/** Engines take turns within each round, so that a change in the machine's speed falls on all of them. */
export function compare({ workload, shape, engines, rounds, signal, progress }: CompareOptions): Promise<Comparison> {
  return inTemporaryFolder(async (folder) => {
    progress("generating the input");
    const input = workload.generate(shape, folder);
    const results = engines.map((engine) => ({ engine, rounds: [] as Round[] }));
    for (let round = 1; round <= rounds; round++) {
      for (const result of results) {
        progress(`round ${round} of ${rounds}, ${result.engine.title}`);
        result.rounds.push(await inTemporaryFolder((scratch) => runRound(result.engine, input, scratch, signal)));
      }
    }
    return { input, results };
  });
}

async function runRound(engine: Engine, input: Input, scratch: string, signal: AbortSignal): Promise<Round> {
  signal.throwIfAborted();
  const stateFolder = join(scratch, "final-state");
  mkdirSync(stateFolder);
  const meter = new Meter(input);
  const figures = await engine.run({ input, scratch, stateFolder, meter, signal }).finally(() => meter.stop());
  const timing = meter.timing();
  const checksum = await checksumOfFolder(stateFolder);
  if (checksum !== input.checksum) {
    throw new Error(
      `${engine.title} ended with the wrong state: its checksum is ${checksum}, not ${input.checksum}. The run does not count.`,
    );
  }
  return { ...timing, figures };
}

async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
