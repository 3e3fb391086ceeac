import { mkdtempSync, writeFileSync } from "node:fs";
import { loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { sabotages, type Sabotage } from "./builds.js";
import { runChaos, type Recovery } from "./run.js";

function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

function recoveryTable(recoveries: readonly Recovery[]): string {
  const rows = [...new Set(recoveries.map(({ fault }) => fault))].sort().map((name) => {
    const times = recoveries.filter(({ fault }) => fault === name).map(({ recoveryMs }) => recoveryMs);
    times.sort((a, b) => a - b);
    const [median, longest] = [times[times.length >> 1]!, times.at(-1)!].map((ms) => (ms / 1000).toFixed(1));
    return `| ${name} | ${times.length} | ${median} | ${longest} |`;
  });
  return ["| Fault | Count | Median, s | Longest, s |", "| --- | --- | --- | --- |", ...rows].join("\n");
}

const options = new Command("npm run chaos --")
  .description("Harms a real cluster at random, and compares its state with a sequential count. Build first.")
  .option("--seed <number>", "fixes the input and the faults", wholeNumber, 1 + Math.floor(Math.random() * 1e9))
  .option("--faults <count>", "how many faults to inject", wholeNumber, 50)
  .addOption(new Option("--without <safeguard>", "run a build that lacks it").choices(Object.keys(sabotages)))
  .parse()
  .opts<{ seed: number; faults: number; without?: Sabotage }>();

console.log(`Seed ${options.seed}`);
const { recoveries, lines, history, problems, log } = await runChaos({
  ...options,
  onRecovery: ({ fault, recoveryMs }, number) =>
    console.log(
      `${number}. ${fault}: committing after ${Math.round(recoveryMs)} ms (load ${loadavg()[0]!.toFixed(1)})`,
    ),
});
console.log(`\n${recoveryTable(recoveries)}\n`);
console.log(
  `${recoveries.length} faults, ${lines} lines, ${history.commits} commits under ${history.epochs} leaders, ` +
    `in ${Math.round(process.uptime())} s.`,
);
if (problems.length === 0) {
  console.log("Passed: the state equals the sequential count, and Redis's history has no stale write.");
} else {
  const logFile = join(mkdtempSync(join(tmpdir(), "millrace-chaos-")), "log");
  writeFileSync(logFile, log);
  console.log(`FAILED with seed ${options.seed}. The processes' logs are in ${logFile}. Problems: ${problems.length}`);
  console.log(problems.slice(0, 10).join("\n"));
  process.exitCode = 1;
}
