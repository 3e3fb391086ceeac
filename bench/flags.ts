import { resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";

export interface Flags {
  readonly quick?: boolean;
  readonly engines: readonly string[];
  readonly keys?: readonly number[];
  readonly rounds?: number;
  readonly appendfsync: string;
  readonly nodeFlags?: readonly string[];
  readonly profile?: string;
  readonly sparkPartitions?: number;
  readonly jvmFlags?: readonly string[];
}

const USAGE_EXIT_CODE = 2;

export function parseFlags(engineNames: readonly string[]): Flags {
  const parseEngines = (text: string): string[] => {
    const names = text.split(",");
    if (names.every((name) => engineNames.includes(name))) return names;
    throw new InvalidArgumentError(`Choose from ${engineNames.join(", ")}, with commas between.`);
  };
  const syncPolicies = ["always", "everysec", "no"];
  return new Command("npm run bench --")
    .description("Runs each engine on the same input, checks their final state, and prints Markdown tables.")
    .option("--quick", "one round, at the smallest size")
    .option("--engines <names>", "which to run, with commas between", parseEngines, [...engineNames])
    .option("--keys <counts>", "sizes of the state, such as 100k,1m", (text) => text.split(",").map(parseCount))
    .option("--rounds <count>", "how often each engine runs at each size", parseCount)
    .addOption(new Option("--appendfsync <policy>", "for Millrace's Redis").choices(syncPolicies).default("always"))
    .option("--node-flags <flags>", "for Millrace's driver and executors, with spaces between", parseWords)
    .option("--profile <folder>", "write CPU profiles of Millrace's processes there", parseFolder)
    .option("--spark-partitions <count>", "of Spark's state", parseCount)
    .option("--jvm-flags <flags>", "for Spark, with spaces between; -Dspark.name=value sets a property", parseWords)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_EXIT_CODE))
    .parse()
    .opts<Flags>();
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
