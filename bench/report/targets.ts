import { hasFullSize } from "../cases.js";
import type { EngineName } from "../engines/engine.js";
import type { Results } from "../results.js";
import { format, table } from "./markdown.js";
import { lookupIn, type Lookup } from "./measures.js";

interface Target {
  readonly label: string;
  readonly goal: { readonly sense: "at least" | "at most"; readonly bound: number; readonly unit: string };
  /** NaN unless all that it needs was measured. */
  readonly value: number;
}

const atLeast = (bound: number): Target["goal"] => ({ sense: "at least", bound, unit: "×" });
const atMost = (bound: number, unit = "×"): Target["goal"] => ({ sense: "at most", bound, unit });

/** Judged only by runs of the full size. */
export function targetTable(all: Results): string {
  const of = lookupIn({ ...all, results: all.results.filter((result) => hasFullSize(result.case, result.shape)) });
  const rows = [...speedTargets(of), ...otherTargets(of)].map(({ label, goal: { sense, bound, unit }, value }) => {
    const goal = `${sense} ${Number(bound.toFixed(3))}${unit}`;
    if (!Number.isFinite(value)) return [label, goal, "–", "not measured"];
    const met = sense === "at least" ? value >= bound : value <= bound;
    return [label, goal, `${format(value)}${unit}`, met ? "met" : "**missed**"];
  });
  return table([["Target", "Goal", "Measured", "Result"], ...rows]);
}

function speedTargets(of: Lookup): Target[] {
  const against = (name: string, label: string, engines: EngineName[], bound: number): Target => ({
    label: `${name}: throughput over ${label}`,
    goal: atLeast(bound),
    value: Math.min(...engines.map((engine) => of(name).rateOver(of(name, engine)))),
  });
  const dstreams = (name: string, bound: number): Target => against(name, "Spark DStreams'", ["spark"], bound);
  const jvm = (name: string, overDStreams: number, overBest: number): Target[] => [
    dstreams(name, overDStreams),
    against(name, "the best JVM peer's", ["spark", "structured", "flink"], overBest),
  ];
  const sparse = (name: string): Target[] => [...jvm(name, 5, 1.5), against(name, "the plain loop's", ["loop"], 2)];
  const floor = (label: string, share: number): Target => ({
    label: `floor: the faster Spark's ${label} over Millrace's`,
    goal: atLeast(10),
    value:
      Math.min(of("floor", "spark").batchMs(share), of("floor", "structured").batchMs(share)) /
      of("floor").batchMs(share),
  });
  return [
    ...sparse("sparse-1m"),
    ...sparse("sparse-10m"),
    ...jvm("objects", 3, 1),
    dstreams("dense", 10),
    ...jvm("words", 1.5, 1),
    ...jvm("logs", 2, 1.5),
    floor("median", 0.5),
    floor("99th percentile", 0.99),
  ];
}

function otherTargets(of: Lookup): Target[] {
  const [sparse, large, steady] = [of("sparse-1m"), of("sparse-10m"), of("steady")];
  const [few, many] = [of("small-batch-100k"), of("small-batch-10m")];
  const written = (name: string): number => many.figure(name) / few.figure(name);
  const targets: [string, Target["goal"], number][] = [
    [
      "10 million keys: state tables, for each key",
      atMost(64, " bytes"),
      large.figure("stateBytes") / large.figure("keys"),
    ],
    ["An idle executor", atMost(120, " MB"), sparse.figure("idleExecutorBytes") / 1e6],
    ["1,000 records on 10 million keys over 100,000: time", atMost(1.5), many.batchMs() / few.batchMs()],
    // The mean alone would flatter, since the small state is rewritten more often.
    ["The same: bytes written", atMost(1.1), Math.max(written("medianWrittenBytes"), written("meanWrittenBytes"))],
    ["1,000 steady batches: the slowest over the median", atMost(3), steady.batchMs(1) / steady.batchMs()],
    [
      "The same: Redis over the live state",
      atMost(2.5),
      steady.figure("redisBytes") / steady.figure("fillWrittenBytes"),
    ],
    [
      "From a killed executor to a commit, over a median batch",
      atMost(3),
      sparse.figure("recoveryMs") / sparse.batchMs(),
    ],
    [
      "A window of 3,600 batches over one of 30: an emission's time",
      atMost(2),
      of("window-3600").figure("medianDurationMs") / of("window-30").figure("medianDurationMs"),
    ],
    ["jsonLines over textFileStream with JSON.parse", atLeast(1), of("json-lines").rateOver(of("json-parse"))],
    ["words: two executors over one", atLeast(1.5), of("words").rateOver(of("one-executor"))],
    ["sparse-1m: memory over Spark DStreams'", atMost(1 / 3), sparse.peakBytes / of("sparse-1m", "spark").peakBytes],
    ["The same, with Spark on a small heap", atMost(1 / 3), sparse.peakBytes / of("lean-spark", "spark").peakBytes],
    [
      "`millrace run`'s start-up over Spark's",
      atMost(0.2),
      of("start-up").startUpMs / of("start-up", "spark").startUpMs,
    ],
  ];
  return targets.map(([label, goal, value]) => ({ label, goal, value }));
}
