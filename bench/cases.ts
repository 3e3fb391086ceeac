import type { EngineName } from "./engines/engine.js";
import type { Experiments } from "./engines/millrace.js";
import { jsonEvents } from "./workloads/json-events.js";
import { logs } from "./workloads/logs.js";
import { objects } from "./workloads/objects.js";
import { compositeKeys, dense, evenKeys, hotKey, longKeys, nonAsciiKeys, sparse } from "./workloads/sums.js";
import { slidingSums } from "./workloads/window.js";
import { words } from "./workloads/words.js";
import type { Shape, Workload } from "./workloads/workload.js";

/** A shape, less what follows from the rest. */
export type Size = Omit<Shape, "fill" | "fillRecords">;

/** One workload at one size, on some engines. */
export interface Case extends Experiments {
  readonly name: string;
  readonly workload: Workload;
  readonly size: Size;
  readonly engines: readonly EngineName[];
  /** How many it should have. Those after the first run only as far as there is time. */
  readonly rounds: number;
  readonly executors?: number;
  /** Millrace starts with `millrace run`, and not as a cluster. */
  readonly local?: boolean;
  /** Spark gets a heap that is sized for memory, and not for speed. */
  readonly lean?: boolean;
}

const BATCH_RECORDS = 500_000;
const MILLION = 1_000_000;
const ALL: readonly EngineName[] = ["millrace", "spark", "structured", "flink", "loop"];

// Spark checkpoints state on every 10th batch, so measured batches come in tens, and a JVM has been through a
// checkpoint before it is measured. No file is over 16 MiB, beyond which Millrace may spread it over two batches.
const LARGE: Size = { keys: MILLION, batchRecords: BATCH_RECORDS, warmUp: 18, measured: 20 };
// At this size each of Millrace's shards compacts about every 50 batches, so the measured ones hold one whole turn.
const HUGE: Size = { ...LARGE, keys: 10 * MILLION, warmUp: 20, measured: 50 };
const TEXT: Size = { keys: 100_000, batchRecords: 150_000, warmUp: 39, measured: 30 };
const FLOOR: Size = { keys: 100, batchRecords: 100, warmUp: 249, measured: 200 };
const SHORT: Size = { ...LARGE, warmUp: 8 };

function compared(name: string, workload: Workload, size: Size, rest: Partial<Case> = {}): Case {
  return { name, workload, size, engines: ALL, rounds: 3, ...rest };
}

function alone(name: string, workload: Workload, size: Size, rest: Partial<Case> = {}): Case {
  return compared(name, workload, size, { engines: ["millrace"], ...rest });
}

export const MAIN_CASES: readonly Case[] = [
  compared("sparse-1m", sparse, LARGE, { killsExecutor: true }),
  compared("objects", objects, LARGE),
  compared("dense", dense, { ...LARGE, batchRecords: 10_000 }, { engines: ["millrace", "spark", "loop"] }),
  compared("words", words, TEXT),
  compared("logs", logs, TEXT),
  compared("floor", sparse, FLOOR, { engines: ["millrace", "spark", "structured"] }),
  compared("sparse-10m", sparse, HUGE, { rounds: 1 }),
];

const SMALL_BATCHES: Size = { keys: 100_000, batchRecords: 1000, warmUp: 200, measured: 300 };
// Both windows get the warm-up that the longer one needs to fill, so that their code is equally well optimized.
const WINDOW: Size = { keys: 20, batchRecords: 100, warmUp: 3600, measured: 300 };
const JSON_EVENTS: Size = { keys: 10_000, batchRecords: 100_000, warmUp: 15, measured: 30, cycle: 10 };
const KEY_FORMS = { plain: sparse, hot: hotKey, "non-ascii": nonAsciiKeys, long: longKeys, composite: compositeKeys };

export const EXTRA_CASES: readonly Case[] = [
  compared("start-up", sparse, { ...FLOOR, warmUp: 0, measured: 1 }, { engines: ["millrace", "spark"], local: true }),
  alone("small-batch-100k", evenKeys, SMALL_BATCHES, { rounds: 1 }),
  alone("small-batch-10m", evenKeys, { ...SMALL_BATCHES, keys: 10 * MILLION }, { rounds: 1 }),
  alone("one-executor", words, TEXT, { executors: 1 }),
  ...Object.entries(KEY_FORMS).map(([form, workload]) =>
    alone(`keys-${form}`, workload, { ...SHORT, batchRecords: 200_000 }),
  ),
  alone("growth-keys", sparse, { ...SHORT, keys: MILLION / 10 }),
  alone("growth-batch", sparse, { ...LARGE, batchRecords: BATCH_RECORDS / 10, warmUp: 50, measured: 100 }),
  ...[2, 8, 32].map((executors) =>
    alone(`driver-${executors}`, sparse, { ...SMALL_BATCHES, warmUp: 50, measured: 50 }, { executors, rounds: 1 }),
  ),
  alone("json-lines", jsonEvents("json-lines"), JSON_EVENTS),
  alone("json-parse", jsonEvents("json-parse"), JSON_EVENTS),
  alone("window-30", slidingSums(30), WINDOW, { rounds: 1 }),
  alone("window-3600", slidingSums(3600), WINDOW, { rounds: 1 }),
  compared("lean-spark", sparse, SHORT, { engines: ["spark"], lean: true, rounds: 1 }),
  alone("steady", sparse, { ...LARGE, measured: 1000, cycle: 20 }, { watchesRedis: true, rounds: 1 }),
];

export const ALL_CASES: readonly Case[] = [...MAIN_CASES, ...EXTRA_CASES];

/** Small batches would take too long to fill a large state, so it is filled by larger ones. */
export function shapeOf(size: Size): Shape {
  const { keys, batchRecords } = size;
  const fillRecords = batchRecords >= 100_000 ? batchRecords : Math.max(batchRecords, Math.min(keys, BATCH_RECORDS));
  return { ...size, fillRecords, fill: Math.ceil(keys / fillRecords) };
}

/** Whether a run had its case's usual size, and at least the usual batches. */
export function hasFullSize(name: string, shape: Shape): boolean {
  const usual = ALL_CASES.find((one) => one.name === name);
  if (!usual) return false;
  const { keys, batchRecords, warmUp, measured } = usual.size;
  return (
    shape.keys === keys && shape.batchRecords === batchRecords && shape.warmUp >= warmUp && shape.measured >= measured
  );
}
