import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { shapeOf } from "../../bench/cases.js";
import type { EngineName } from "../../bench/engines/engine.js";
import { parseFlags } from "../../bench/flags.js";
import { drawChart } from "../../bench/report/chart.js";
import { MANUAL_FOLDER, publish, renewedPages, RESULTS_FILE } from "../../bench/report/publish.js";
import { ratioTable } from "../../bench/report/ratios.js";
import { formatReport } from "../../bench/report/report.js";
import { loadResults, withResult, type Result } from "../../bench/results.js";
import { casesNamed, selectCases } from "../../bench/selection.js";

/** Of a case at its full size, with these batch times in each round. */
function result(name: string, engine: EngineName, ...rounds: number[][]): Result {
  const rest = { startUpMs: 0, warmUpMs: 0, cpuMs: {}, stolenMs: 0, peakBytes: 0, figures: {} };
  const shape = shapeOf(casesNamed(name)[0].size);
  return {
    case: name,
    engine,
    shape,
    settings: "",
    checksum: "1:2",
    rounds: rounds.map((batchMs) => ({ batchMs, ...rest })),
  };
}

const reportOf = (...results: Result[]): string => formatReport({ machine: "m", results }).replaceAll(/ +/g, " ");
const selected = (...args: string[]) => selectCases(parseFlags(args));

test("throughput and ratios count every measured batch, not the median one", () => {
  const report = reportOf(
    result("objects", "millrace", [100, 100, 100, 100], [200, 200, 200, 200], [400, 400, 400, 400]),
    result("objects", "spark", [100, 100, 100, 2900]),
  );
  expect(report).toContain("| Thousand lines a second | 2,500 (1,250–5,000) | 625 |");
  expect(report).toContain("| Median batch (quartiles), ms | 200 (100–400) | 100 (100–800) |");
  expect(report).toContain("| objects: throughput over Spark DStreams' | at least 3× | 4.00× | met |");
});

test("the best JVM peer is the fastest of all three, and is unknown while one is missing", () => {
  const some = [result("logs", "millrace", [100]), result("logs", "spark", [900]), result("logs", "structured", [500])];
  const row = "| logs: throughput over the best JVM peer's | at least 1.5× |";
  expect(reportOf(...some)).toContain(`${row} – | not measured |`);
  expect(reportOf(...some, result("logs", "flink", [140]))).toContain(`${row} 1.40× | **missed** |`);
});

test("an upper bound is missed from above", () => {
  const row = "the slowest over the median | at most 3× |";
  expect(reportOf(result("steady", "millrace", [10, 10, 30]))).toContain(`${row} 3.00× | met |`);
  expect(reportOf(result("steady", "millrace", [10, 10, 31]))).toContain(`${row} 3.10× | **missed** |`);
});

test("no target is judged on a smaller run, or on different inputs", () => {
  const [ours, theirs] = [result("dense", "millrace", [1]), result("dense", "spark", [100])];
  const row = "| dense: throughput over Spark DStreams' | at least 10× |";
  expect(reportOf(ours, theirs)).toContain(`${row} 100× | met |`);
  expect(reportOf(ours, { ...theirs, shape: { ...theirs.shape, warmUp: 1 } })).toContain(`${row} – | not measured |`);
  expect(reportOf(ours, { ...theirs, checksum: "3:4" })).toContain(`${row} – | not measured |`);
});

test("a report of short runs says so above its figures", () => {
  const [full, other] = [result("dense", "millrace", [1]), result("words", "flink", [1])];
  const short = { ...other, shape: { ...other.shape, warmUp: 1 } };
  expect(reportOf(full, other)).not.toContain("shorter than usual");
  expect(reportOf(full, short)).toMatch(/shorter than usual: words\.[^|]*\| Workload/);
});

test("a failure is reported beside the results of the others", () => {
  const report = reportOf(result("words", "millrace", [150]), { ...result("words", "flink"), failure: "No Java." });
  expect(report).toContain("### words, Flink\n\n No Java.");
  expect(report).toContain("| words, million lines a second | 1.00 | – | – | – | – |");
});

test("the chart's bars are in proportion to speed", () => {
  const results = [result("words", "millrace", [100]), result("words", "flink", [500])];
  const bars = drawChart({ machine: "m", results }).matchAll(/class="(?:millrace|peer)".* width="(\d+)"/g);
  const [ours, theirs] = [...bars].map((match) => Number(match[1]));
  expect(ours / theirs).toBe(5);
});

test("saved results give the same report, a rerun replaces only its own, and a damaged file is named", () => {
  const folder = mkdtempSync(join(tmpdir(), "millrace-bench-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, RESULTS_FILE);
  const [ours, theirs, again] = [
    // Saving rounds this time, which changes the rate that the report shows.
    result("words", "millrace", [1.0004]),
    result("words", "flink", [2]),
    result("words", "millrace", [3]),
  ];
  publish({ machine: "m", results: [ours, theirs] }, folder);
  expect(formatReport(loadResults(file))).toBe(readFileSync(join(folder, "report.md"), "utf8"));
  expect(withResult(loadResults(file), again).results).toEqual([theirs, again]);
  writeFileSync(file, "[]");
  expect(() => loadResults(file)).toThrow(`${file} does not hold results`);
});

test("the README's ratios are Millrace's throughput over each peer's, from runs of the full size", () => {
  const structured = result("words", "structured", [900]);
  const results = [
    result("words", "millrace", [100]),
    result("words", "spark", [250]),
    { ...structured, shape: { ...structured.shape, warmUp: 1 } },
    result("words", "flink", [80]),
  ];
  expect(ratioTable({ machine: "m", results }).replaceAll(/ +/g, " ")).toContain("| Word count | 2.50× | – | 0.80× |");
});

test("the README and the manual quote the saved results, as `--redraw --out docs/results` writes them", () => {
  const saved = loadResults(join(MANUAL_FOLDER, RESULTS_FILE));
  const pages = renewedPages(saved);
  expect(pages.map(([file]) => basename(file))).toEqual(["README.md", "performance.md"]);
  for (const [file, text] of pages) expect(readFileSync(file, "utf8")).toBe(text);
  expect(readFileSync(join(MANUAL_FOLDER, "report.md"), "utf8")).toBe(formatReport(saved));

  const withoutFlink = { ...saved, results: saved.results.filter(({ engine }) => engine !== "flink") };
  for (const [file, text] of renewedPages(withoutFlink)) expect(readFileSync(file, "utf8")).not.toBe(text);
});

test("flags choose cases by name, and another size gets another name", () => {
  const names = (...args: string[]) => selected(...args).map(({ name }) => name);
  expect(names("--workloads", "sparse")).toEqual(["sparse-1m", "sparse-10m"]);
  expect(names("--keys", "100k,1m")).toEqual(["sparse-100k", "sparse-1m"]);
  expect(names("--quick", "--engines", "flink")).toEqual(["sparse-1m", "objects", "words", "logs"]);
  expect(selected("--quick", "--workloads", "dense")[0]).toMatchObject({ rounds: 1, size: { keys: 100_000 } });
});

test("a quick run has every engine and workload, and starts Structured Streaming once unless it is asked for", () => {
  const on = (engine: EngineName, ...args: string[]) =>
    selected("--quick", ...args).flatMap(({ name, engines }) => (engines.includes(engine) ? [name] : []));
  expect(on("spark")).toEqual(["sparse-1m", "objects", "dense", "words", "logs", "floor"]);
  expect(on("structured")).toEqual(["sparse-1m"]);
  expect(on("structured", "--engines", "structured")).toEqual(["sparse-1m", "objects", "words", "logs", "floor"]);
  expect(on("structured", "--workloads", "logs")).toEqual(["logs"]);
});
