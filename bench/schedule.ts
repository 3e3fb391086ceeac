import { shapeOf, type Case } from "./cases.js";
import { ENGINE_TITLES, type Engine, type EngineName } from "./engines/engine.js";
import { inputFor } from "./input.js";
import type { Result } from "./results.js";
import { runRound } from "./round.js";

export interface Schedule {
  readonly cases: readonly Case[];
  readonly engineFor: (name: EngineName, one: Case) => Engine;
  /** Holds the generated input. */
  readonly inputRoot: string;
  /** By `performance.now()`. A round after a case's first starts only if it should end by then. */
  readonly deadlineMs: number;
  readonly signal: AbortSignal;
  /** Gets a result each time that it has grown by a round, or has failed. */
  readonly record: (result: Result) => void;
  readonly progress: (message: string) => void;
}

/** A round may take this much longer than the one before it. */
const ROUND_MARGIN = 1.15;

/**
 * Runs every case once before any runs twice. Engines take turns within a round, so that a change in the machine's
 * speed falls on all of them. One that fails on a case sits out that case's later rounds, and the rest go on.
 */
export async function runSchedule(schedule: Schedule): Promise<void> {
  const { cases, engineFor, inputRoot, deadlineMs, signal, record, progress } = schedule;
  const results = new Map<string, Result>();
  const roundMs = new Map<Case, number>();
  for (let round = 1; cases.some(({ rounds }) => round <= rounds); round++) {
    for (const one of cases.filter(({ rounds }) => round <= rounds)) {
      if (round > 1 && performance.now() + roundMs.get(one)! * ROUND_MARGIN > deadlineMs) continue;
      const input = await inputFor(one.workload, shapeOf(one.size), inputRoot, signal);
      const startedAtMs = performance.now();
      for (const name of one.engines) {
        const label = `${one.name}, ${ENGINE_TITLES[name]}`;
        const engine = engineFor(name, one);
        const { shape, checksum } = input;
        const first = { case: one.name, engine: name, shape, checksum, settings: engine.describe(input), rounds: [] };
        let result: Result = results.get(label) ?? first;
        if (result.failure !== undefined) continue;
        progress(`${label}, round ${round}`);
        try {
          await engine.prepare?.(signal);
          result = { ...result, rounds: [...result.rounds, await runRound(engine, input, signal)] };
        } catch (error) {
          signal.throwIfAborted();
          result = { ...result, failure: (error as Error).message };
        }
        results.set(label, result);
        record(result);
      }
      roundMs.set(one, performance.now() - startedAtMs);
    }
  }
}
