import { Child } from "../child.js";
import type { Input } from "../input.js";
import type { Meter } from "../meter.js";

export const ENGINE_TITLES = {
  millrace: "Millrace",
  spark: "Spark DStreams",
  structured: "Structured Streaming",
  flink: "Flink",
  loop: "Plain loop",
} as const;

export type EngineName = keyof typeof ENGINE_TITLES;

export interface Run {
  readonly input: Input;
  /** An empty folder, which is removed after the run. */
  readonly scratch: string;
  /** An empty folder for the final state, as files of lines in the form that `millrace state export` prints. */
  readonly stateFolder: string;
  readonly meter: Meter;
  /** Ends the run and its processes. */
  readonly signal: AbortSignal;
}

/** What only one engine reports, by name. */
export type Figures = Readonly<Record<string, number>>;

export interface Engine {
  /** The settings that it runs this input with, for the report. */
  describe(input: Input): string;
  /** Builds what it needs, once, before any engine is measured. */
  prepare?(signal: AbortSignal): Promise<void>;
  /** Runs every batch back to back, tells the meter of each, and leaves no process behind. */
  run(run: Run): Promise<Figures>;
}

/** Runs an engine that is one process, which prints `batch RECORDS` as each batch ends. */
export async function runProgram(name: string, command: readonly [string, ...string[]], run: Run): Promise<void> {
  const { meter, scratch, signal } = run;
  const output = (line: string): void => {
    const records = /^batch (\d+)$/.exec(line)?.[1];
    if (records !== undefined) meter.batchEnded(Number(records));
  };
  meter.start();
  const child = new Child(name, command, { cwd: scratch, signal, output });
  meter.watch("engine", child.pid);
  await child.succeeded;
}
