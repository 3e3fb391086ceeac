import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { engineFor } from "./engines/engine-for.js";
import { parseFlags, type Flags } from "./flags.js";
import { latestRound } from "./report/progress.js";
import { publish, RESULTS_FILE } from "./report/publish.js";
import { formatReport } from "./report/report.js";
import { loadResults, thisMachine, withResult, type Results } from "./results.js";
import { runSchedule } from "./schedule.js";
import { selectCases } from "./selection.js";

function redraw(folder: string): void {
  const results = loadResults(join(folder, RESULTS_FILE));
  if (results.results.length === 0) throw new Error(`${folder} holds no results. Name a folder that does with --out.`);
  publish(results, folder);
  console.log(formatReport(results));
}

async function measure(flags: Flags, signal: AbortSignal): Promise<void> {
  if (process.platform !== "linux") say("Memory and CPU time are read from Linux's /proc, and will show as 0.");
  const cases = selectCases(flags);
  if (cases.length === 0)
    throw new Error("None of those engines runs those workloads. Change --engines or --workloads.");
  const folder = flags.out ?? mkdtempSync(join(tmpdir(), "millrace-results-"));
  let results = earlierResults(folder);
  const inputRoot = flags.inputs ?? mkdtempSync(join(tmpdir(), "millrace-bench-"));
  try {
    await runSchedule({
      cases,
      engineFor: (name, one) => engineFor(name, one, flags),
      inputRoot,
      deadlineMs: flags.rounds ? Infinity : flags.minutes * 60_000,
      signal,
      record(result) {
        say(`  ${latestRound(result)}`);
        if (result.failure !== undefined) process.exitCode = 1;
        results = withResult(results, result);
        publish(results, folder);
      },
      progress: say,
    });
  } finally {
    if (!flags.inputs) rmSync(inputRoot, { recursive: true, force: true });
    console.log(formatReport(results));
    say(`The results, the report and the chart are in ${folder}.`);
  }
}

function earlierResults(folder: string): Results {
  const earlier = loadResults(join(folder, RESULTS_FILE));
  if (earlier.machine === thisMachine()) return earlier;
  throw new Error(
    `The results in ${folder} are from ${earlier.machine}. Delete them, or name another folder with --out.`,
  );
}

function say(message: string): void {
  console.error(`[${Math.round(process.uptime())} s] ${message}`);
}

const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => interruption.abort());
try {
  const flags = parseFlags(process.argv.slice(2));
  if (flags.redraw) redraw(flags.out ?? process.cwd());
  else await measure(flags, interruption.signal);
} catch (error) {
  console.error(interruption.signal.aborted ? "Interrupted." : (error as Error).message);
  process.exitCode = 1;
}
