import { EXTRA_CASES, hasFullSize, MAIN_CASES } from "../cases.js";
import { ENGINE_TITLES } from "../engines/engine.js";
import type { Results } from "../results.js";
import { comparison, overview } from "./comparison.js";
import { extras, growth } from "./extras.js";
import { lookupIn } from "./measures.js";
import { targetTable } from "./targets.js";

export const CHART_FILE = "chart.svg";
export const REPORT_FILE = "report.md";

/** As Markdown. It ends with the targets. */
export function formatReport(all: Results): string {
  const of = lookupIn(all);
  const ran = new Set(all.results.filter(({ rounds }) => rounds.length > 0).map((result) => result.case));
  const compared = [...new Set([...MAIN_CASES.map(({ name }) => name), ...ran])].filter(
    (name) => ran.has(name) && !EXTRA_CASES.some((extra) => extra.name === name),
  );
  const failures = all.results.flatMap(({ case: name, engine, failure }) =>
    failure === undefined ? [] : [`### ${name}, ${ENGINE_TITLES[engine]}`, failure.trim().replace(/^/gm, "    ")],
  );
  const part = (title: string, blocks: string[]): string[] => (blocks.length > 0 ? [`## ${title}`, ...blocks] : []);
  return `${[
    "# Benchmark results",
    `Measured by \`npm run bench\` on ${all.machine}. A figure is the median of its rounds, with their range in brackets.`,
    ...caution(all),
    overview(of),
    `![Each engine's speed on each workload](${CHART_FILE})`,
    ...part(
      "Workloads",
      compared.map((name) => comparison(name, of)),
    ),
    ...part("Scale, skew and failure", extras(of)),
    ...part("Runs that failed", failures),
    ...part("Targets", [targetTable(all)]),
  ].join("\n\n")}\n`;
}

function caution({ results }: Results): string[] {
  const short = MAIN_CASES.map(({ name }) => name).filter((name) =>
    results.some((result) => result.case === name && !hasFullSize(name, result.shape)),
  );
  if (short.length === 0) return [];
  return [
    `**Smaller or shorter than usual: ${short.join(", ")}.** A JVM that is not warm is several times slower, so these ` +
      "figures show that the engines agree, and not which is faster.",
  ];
}

/** The part of the report that the manual repeats. */
export function formatSummary(all: Results, folder: string): string {
  return [
    `Measured by \`npm run bench\` on ${all.machine}.`,
    `![Each engine's speed on each workload](${folder}/${CHART_FILE})`,
    overview(lookupIn(all)),
    targetTable(all),
    `The [full report](${folder}/${REPORT_FILE}) has batch times, CPU time and memory for every engine, ` +
      "other kinds of key, and where a batch's time goes on 2, 8 and 32 executors.",
    ...growth(lookupIn(all)),
  ].join("\n\n");
}
