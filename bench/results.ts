import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { dirname } from "node:path";
import type { EngineName } from "./engines/engine.js";
import type { Round } from "./round.js";
import type { Shape } from "./workloads/workload.js";

/** All that one engine did on one case. */
export interface Result {
  readonly case: string;
  readonly engine: EngineName;
  readonly shape: Shape;
  readonly settings: string;
  /** Of the final state of every round. */
  readonly checksum: string;
  readonly rounds: readonly Round[];
  /** Why a further round does not count. */
  readonly failure?: string;
}

export interface Results {
  readonly machine: string;
  readonly results: readonly Result[];
}

export function thisMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${availableParallelism()} cores of ${cpus()[0]?.model}, with ${memory} and Node ${process.versions.node}`;
}

export function loadResults(file: string): Results {
  if (!existsSync(file)) return { machine: thisMachine(), results: [] };
  try {
    const saved = JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, "")) as Results;
    if (typeof saved.machine === "string" && Array.isArray(saved.results)) return saved;
    throw new Error("it has no list of them");
  } catch (error) {
    const reason = (error as Error).message;
    throw new Error(`${file} does not hold results (${reason}). Delete it, or name another folder with --out.`, {
      cause: error,
    });
  }
}

/** Replaces the file in one step, so that an interruption leaves the earlier results whole. */
export function saveResults(file: string, results: Results): void {
  const rounded = (_name: string, value: unknown): unknown =>
    typeof value === "number" ? Math.round(value * 1000) / 1000 : value;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.new`, `${JSON.stringify(results, rounded)}\n`);
  renameSync(`${file}.new`, file);
}

/** Takes the place of an earlier result of the same case and engine. */
export function withResult({ machine, results }: Results, result: Result): Results {
  const others = results.filter((other) => other.case !== result.case || other.engine !== result.engine);
  return { machine, results: [...others, result] };
}
