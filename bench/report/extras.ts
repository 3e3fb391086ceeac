import { EXTRA_CASES } from "../cases.js";
import { format, table, times } from "./markdown.js";
import type { Lookup, Measures } from "./measures.js";

type Column = readonly [heading: string, cell: (measures: Measures) => string];

const keys: Column = ["Keys", ({ result }) => format(result!.shape.keys, 0)];
const lines: Column = ["Lines a batch", ({ result }) => format(result!.shape.batchRecords, 0)];
const rate: Column = ["Million lines a second", (measures) => format(measures.rate / 1e6)];
const medianBatch: Column = ["Median batch, ms", (measures) => format(measures.batchMs())];
const written: Column = ["Written a batch, kB", (measures) => format(measures.figure("meanWrittenBytes") / 1000)];
const peak: Column = ["Peak memory, MB", ({ peakBytes }) => format(peakBytes / 1e6)];
const megabytes = (heading: string, figure: string): Column => [
  `${heading}, MB`,
  (measures) => format(measures.figure(figure) / 1e6),
];
const cpu = (role: "driver" | "executors" | "redis"): Column => [
  `CPU of ${role}`,
  (measures) => format(measures.cpuMs(role)),
];
const phases = ["plan", "record", "dispatch", "executors", "outputs", "commit"].map((phase): Column => [
  phase,
  (measures) => format(measures.figure(`phase.${phase}Ms`)),
]);

/** A table for each question that the extra cases answer, as far as they were run. */
export function extras(of: Lookup): string[] {
  const group = (prefix: string): [string, Measures][] =>
    named(of, ...EXTRA_CASES.map(({ name }) => name).filter((name) => name.startsWith(prefix)));
  return [
    section("Kinds of key", group("keys-"), [
      rate,
      ["Of the plain case", (measures) => times(measures.rate / of("keys-plain").rate)],
      written,
      megabytes("State", "stateBytes"),
    ]),
    section("JSON lines", group("json-"), [rate, cpu("executors")]),
    growth(of),
    section("A small batch on a large state", group("small-batch-"), [
      keys,
      medianBatch,
      ["Median written, kB", (measures) => format(measures.figure("medianWrittenBytes") / 1000)],
      ["Mean written, kB", written[1]],
    ]),
    section("A long window", group("window-"), [
      ["Median emission, ms", (measures) => format(measures.figure("medianDurationMs"))],
      cpu("driver"),
      cpu("executors"),
      cpu("redis"),
      megabytes("In memory", "stateBytes"),
    ]),
    section("A long run", named(of, "steady"), [
      medianBatch,
      ["99th percentile, ms", (measures) => format(measures.batchMs(0.99))],
      ["Slowest, ms", (measures) => format(measures.batchMs(1))],
      megabytes("Live state", "fillWrittenBytes"),
      megabytes("Most in Redis", "redisBytes"),
    ]),
    section("Losing an executor", named(of, "sparse-1m"), [
      medianBatch,
      ["From the kill to the next commit, ms", (measures) => format(measures.figure("recoveryMs"))],
    ]),
    section("Two executors and one", named(of, "words", "one-executor"), [rate, medianBatch]),
    section(
      "Where a batch's time goes, in ms",
      [...group("driver-"), ...named(of, "floor", "sparse-1m")],
      [...phases, cpu("driver"), cpu("executors"), cpu("redis")],
    ),
    section(
      "Start-up",
      [
        ["`millrace run`", of("start-up")],
        ["Spark DStreams", of("start-up", "spark")],
      ],
      [["From launch to the first batch's end, s", ({ startUpMs }) => format(startUpMs / 1000)]],
    ),
    section(
      "Memory on sparse-1m",
      [
        ["Millrace", of("sparse-1m")],
        ["Spark DStreams", of("sparse-1m", "spark")],
        ["Spark DStreams on a small heap", of("lean-spark", "spark")],
      ],
      [peak, rate],
    ),
  ].flat();
}

/** How cost grows with the keys and with the batch. */
export function growth(of: Lookup): string[] {
  return [
    section("Ten times the keys", named(of, "growth-keys", "sparse-1m", "sparse-10m"), [
      keys,
      medianBatch,
      written,
      megabytes("State", "stateBytes"),
      megabytes("An executor", "loadedExecutorBytes"),
      peak,
    ]),
    section("Ten times the batch", named(of, "growth-batch", "sparse-1m"), [lines, medianBatch, rate, written]),
  ].flat();
}

function named(of: Lookup, ...names: string[]): [string, Measures][] {
  return names.map((name) => [name, of(name)]);
}

function section(title: string, rows: readonly [string, Measures][], columns: readonly Column[]): string[] {
  const cells = rows
    .filter(([, { rounds }]) => rounds.length > 0)
    .map(([label, measures]) => [label, ...columns.map(([, cell]) => cell(measures))]);
  return cells.length === 0 ? [] : [`### ${title}`, table([["", ...columns.map(([heading]) => heading)], ...cells])];
}
