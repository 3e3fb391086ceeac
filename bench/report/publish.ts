import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { saveResults, type Results } from "../results.js";
import { drawChart } from "./chart.js";
import { CHART_FILE, formatReport, formatSummary, REPORT_FILE } from "./report.js";

export const RESULTS_FILE = "results.json";
const MANUAL = join(import.meta.dirname, "../../docs/performance.md");
const MANUAL_FOLDER = join(dirname(MANUAL), "results");
const SUMMARY = /(?<=<!-- results -->\n).*(?=<!-- end of results -->)/s;

/** Writes the results, the report and the chart. Those in the manual's own folder also renew its summary. */
export function publish(results: Results, folder: string): void {
  saveResults(join(folder, RESULTS_FILE), results);
  writeFileSync(join(folder, REPORT_FILE), formatReport(results));
  writeFileSync(join(folder, CHART_FILE), drawChart(results));
  if (folder !== MANUAL_FOLDER) return;
  const summary = formatSummary(results, basename(folder));
  writeFileSync(
    MANUAL,
    readFileSync(MANUAL, "utf8").replace(SUMMARY, () => `\n${summary}\n\n`),
  );
}
