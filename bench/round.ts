import { setMaxListeners } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { checksumOfFolder } from "./checksum.js";
import type { Engine, Figures } from "./engines/engine.js";
import { cacheInput, type Input } from "./input.js";
import { Meter, type Timing } from "./meter.js";

export interface Round extends Timing {
  readonly figures: Figures;
}

/** Far longer than any batch, or than writing out the final state. */
const STALL_MS = 150_000;

/** Runs one engine from its start. Throws unless it ends in the state that the input must lead to. */
export async function runRound(engine: Engine, input: Input, interruption: AbortSignal): Promise<Round> {
  interruption.throwIfAborted();
  cacheInput(input);
  // Beside the input, since a link cannot cross file systems.
  const scratch = mkdtempSync(join(dirname(input.folder), "run-"));
  const stateFolder = join(scratch, "final-state");
  mkdirSync(stateFolder);
  const stall = new AbortController();
  const watchdog = setTimeout(() => stall.abort(), STALL_MS);
  const meter = new Meter(input.shape, () => watchdog.refresh());
  try {
    const signal = AbortSignal.any([interruption, stall.signal]);
    // Each process of a cluster listens.
    setMaxListeners(0, signal);
    const figures = await engine.run({ input, scratch, stateFolder, meter, signal });
    clearTimeout(watchdog);
    const timing = meter.timing();
    const checksum = await checksumOfFolder(stateFolder, input.workload.canonical);
    if (checksum !== input.checksum)
      throw new Error(`It ended with the wrong state: its checksum is ${checksum}, not ${input.checksum}.`);
    return { ...timing, figures };
  } catch (error) {
    if (!stall.signal.aborted) throw error;
    throw new Error(`It was ended ${STALL_MS / 1000} s after batch ${meter.batches}.`, { cause: error });
  } finally {
    clearTimeout(watchdog);
    meter.stop();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
