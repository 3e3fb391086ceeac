import { resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { ENGINE_TITLES, type EngineName } from "./engines/engine.js";
import { CASE_NAMES, casesNamed } from "./selection.js";

export interface Flags {
  readonly quick?: boolean;
  readonly workloads?: readonly string[];
  readonly engines?: readonly EngineName[];
  readonly keys?: readonly number[];
  readonly rounds?: number;
  readonly warmUp?: number;
  readonly measured?: number;
  readonly minutes: number;
  readonly inputs?: string;
  readonly out?: string;
  readonly redraw?: boolean;
  readonly appendfsync: string;
  readonly nodeFlags?: readonly string[];
  readonly profile?: string;
  readonly sparkPartitions?: number;
  readonly jvmFlags?: readonly string[];
}

const USAGE_EXIT_CODE = 2;
const ENGINE_NAMES = Object.keys(ENGINE_TITLES);

export function parseFlags(args: readonly string[]): Flags {
  const parseWorkloads = listOf(["main", "extras", ...CASE_NAMES], (name) => casesNamed(name).length > 0);
  const parseEngines = listOf(ENGINE_NAMES, (name) => ENGINE_NAMES.includes(name));
  const syncPolicies = ["always", "everysec", "no"];
  return new Command("npm run bench --")
    .description("Runs each engine on the same input, checks their final state, and prints Markdown tables.")
    .option("--quick", "one short round of each main workload, at a tenth of its size, in under five minutes")
    .option("--workloads <names>", "which to run, with commas between: main, extras, or names", parseWorkloads)
    .option("--engines <names>", "which to run, with commas between; all by default", parseEngines)
    .option("--keys <counts>", "sizes of the state, such as 100k,1m", (text) => text.split(",").map(parseCount))
    .option("--rounds <count>", "how often each engine runs each workload, however long that takes", parseCount)
    .option("--warm-up <count>", "batches between the fill and the measured ones", parseCount)
    .option("--measured <count>", "batches that are measured", parseCount)
    .option("--minutes <count>", "repeat rounds only while they should end within this time", parseCount, 72)
    .option("--inputs <folder>", "keep the generated input there, and use it again", parseFolder)
    .option("--out <folder>", "for results.json, report.md and chart.svg; adds to the results there", parseFolder)
    .option("--redraw", "run nothing, and make the report and the chart from the results in --out")
    .addOption(new Option("--appendfsync <policy>", "for Millrace's Redis").choices(syncPolicies).default("always"))
    .option("--node-flags <flags>", "for Millrace's driver and executors, with spaces between", parseWords)
    .option("--profile <folder>", "write CPU profiles of Millrace's processes there", parseFolder)
    .option("--spark-partitions <count>", "of Spark's state", parseCount)
    .option("--jvm-flags <flags>", "for the JVM peers, with spaces between; -Dname=value sets a property", parseWords)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_EXIT_CODE))
    .parse(args, { from: "user" })
    .opts<Flags>();
}

function listOf(choices: readonly string[], isKnown: (name: string) => boolean): (text: string) => string[] {
  return (text) => {
    const names = text.split(",");
    if (names.every(isKnown)) return names;
    throw new InvalidArgumentError(`Choose from ${choices.join(", ")}, with commas between.`);
  };
}

function parseCount(text: string): number {
  const match = /^([1-9]\d*)([km]?)$/.exec(text.toLowerCase());
  if (!match) throw new InvalidArgumentError("Give a whole number above 0, such as 3, 100k or 10m.");
  return Number(match[1]) * ({ k: 1e3, m: 1e6 }[match[2]!] ?? 1);
}

function parseWords(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

/** npm runs scripts in the project's root, and names the folder that it was called from in `INIT_CWD`. */
function parseFolder(text: string): string {
  return resolve(process.env["INIT_CWD"] ?? "", text);
}
