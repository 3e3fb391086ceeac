import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { engineFor } from "./engines/engine-for.js";
import { parseFlags } from "./flags.js";
import { latestRound } from "./report/progress.js";
import { runSchedule } from "./schedule.js";
import { selectCases } from "./selection.js";

const flags = parseFlags(process.argv.slice(2));
const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => interruption.abort());
const inputRoot = flags.inputs ?? mkdtempSync(join(tmpdir(), "millrace-bench-"));
try {
  await runSchedule({
    cases: selectCases(flags),
    engineFor: (name, one) => engineFor(name, one, flags),
    inputRoot,
    deadlineMs: Infinity,
    signal: interruption.signal,
    record(result) {
      console.log(latestRound(result), result.rounds.at(-1)?.figures);
      if (result.failure !== undefined) process.exitCode = 1;
    },
    progress: (message) => console.error(`[${Math.round(process.uptime())} s] ${message}`),
  });
} finally {
  if (!flags.inputs) rmSync(inputRoot, { recursive: true, force: true });
}
