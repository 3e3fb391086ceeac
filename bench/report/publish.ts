import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { loadResults, saveResults, type Results } from "../results.js";
import { drawChart } from "./chart.js";
import { ratioTable } from "./ratios.js";
import { CHART_FILE, formatReport, formatSummary, REPORT_FILE } from "./report.js";

export const RESULTS_FILE = "results.json";
const ROOT = join(import.meta.dirname, "../..");
/** Holds the results that the docs quote. */
export const MANUAL_FOLDER = join(ROOT, "docs/results");
const GENERATED_PART = /(?<=<!-- results -->\n).*(?=<!-- end of results -->)/s;

/** Writes results, report and chart. In the manual's own folder, it renews the pages that quote them too. */
export function publish(measured: Results, folder: string): void {
  saveResults(join(folder, RESULTS_FILE), measured);
  // Saving rounds the figures. Everything is made from the rounded ones, so that `--redraw` gives the same text.
  const results = loadResults(join(folder, RESULTS_FILE));
  writeFileSync(join(folder, REPORT_FILE), formatReport(results));
  writeFileSync(join(folder, CHART_FILE), drawChart(results));
  if (folder !== MANUAL_FOLDER) return;
  for (const [file, text] of renewedPages(results)) writeFileSync(file, text);
}

/** Each page that quotes the benchmark, and its whole text with these results between its two marks. */
export function renewedPages(results: Results): [file: string, text: string][] {
  const parts = {
    "README.md": ratioTable(results),
    "docs/performance.md": formatSummary(results, basename(MANUAL_FOLDER)),
  };
  return Object.entries(parts).map(([page, part]) => {
    const file = join(ROOT, page);
    const text = readFileSync(file, "utf8");
    if (!GENERATED_PART.test(text))
      throw new Error(`${page} has no place for the results. Put back <!-- results --> and <!-- end of results -->.`);
    return [file, text.replace(GENERATED_PART, () => `\n${part}\n\n`)];
  });
}
