import { readFileSync } from "node:fs";
import { Command, Help } from "commander";
import type { CommandSpec } from "./command.js";
import { packageFile } from "./files.js";
import { hasColour, paint } from "./terminal.js";

/** A command's entry. It includes the summary, so that `--help` can list the commands without loading any. */
type Listing = readonly [syntax: string, summary: string, load: () => Promise<{ readonly command: CommandSpec }>];

// prettier-ignore
const COMMANDS: readonly Listing[] = [
  ["run <job>", "run a job file on this machine", () => import("./commands/run.js")],
  ["driver", "start a driver, or a standby for another", () => import("./commands/driver.js")],
  ["executor", "start an executor", () => import("./commands/executor.js")],
  ["submit <job>", "send a job file to a driver, or replace a running job", () => import("./commands/submit.js")],
  ["jobs", "list the jobs, and why any waits or has failed", () => import("./commands/jobs.js")],
  ["status <name>", "show a job's progress, shards and errors", () => import("./commands/status.js")],
  ["logs <name>", "show what a job has printed and logged", () => import("./commands/logs.js")],
  ["dashboard", "print a link that signs in to the dashboard", () => import("./commands/dashboard.js")],
  ["stop <name>", "stop a job after its batch, and keep its checkpoint", () => import("./commands/stop.js")],
  ["start <name>", "resume a stopped or failed job", () => import("./commands/start.js")],
  ["rm <name>", "delete a stopped job, with its checkpoint", () => import("./commands/rm.js")],
  ["executors", "list the executors", () => import("./commands/executors.js")],
  ["drain <id>", "move an executor's shards away, and let it exit", () => import("./commands/drain.js")],
  ["token <name>", "print a token that lets an application use one job", () => import("./commands/token.js")],
  ["init [folder]", "write a small project with a job and its test", () => import("./commands/init.js")],
  ["doctor", "check the driver, the token, the store and the executors", () => import("./commands/doctor.js")],
];

// prettier-ignore
const STATE_COMMANDS: readonly Listing[] = [
  ["get <name> <operator> <key>", "print one key's state", () => import("./commands/state-get.js")],
  ["export <name> [operator]", "print an operator's keys, or a whole job", () => import("./commands/state-export.js")],
  ["import <name> [operator] [file]", "load what export printed", () => import("./commands/state-import.js")],
];

const FIRST_STEPS = [
  "run word-count.ts --param input=./books",
  "submit word-count.ts --param input=./books --replace --follow",
  "submit --help",
];

const cyan = (text: string): string => paint("cyan", text);

function detailsOf({ details }: CommandSpec): string {
  return details ? `\n${new Help().boxWrap(details, process.stdout.columns || 80)}\n` : "";
}

function examplesOf(examples: readonly string[]): string {
  return `\n${paint("bold", "Examples:")}${examples.map((example) => `\n  millrace ${example}`).join("")}`;
}

/** Loads only the command that `args` name. Without them it loads every command, for a caller that inspects the flags. */
export async function createProgram(args?: readonly string[]): Promise<Command> {
  const { version } = JSON.parse(readFileSync(packageFile, "utf8")) as { version: string };
  const program = new Command("millrace")
    .description("A stateful micro-batch stream engine")
    .version(version)
    .configureHelp({ styleTitle: (title) => paint("bold", title), styleOptionTerm: cyan, styleSubcommandTerm: cyan })
    .configureOutput({
      getOutHasColors: () => hasColour(process.stdout),
      getErrHasColors: () => hasColour(process.stderr),
    })
    .addHelpText("after", examplesOf(FIRST_STEPS))
    .exitOverride();
  const words = args?.filter((word) => word !== "help" && !word.startsWith("-"));
  await add(program, COMMANDS, words);
  const state = program.command("state").description("read and load a job's state");
  state.addHelpText("after", examplesOf(["state get word-count counts the", "state export word-count counts"]));
  await add(state, STATE_COMMANDS, words && (words[0] === "state" ? words.slice(1) : []));
  return program.showHelpAfterError("See `millrace --help`.");
}

async function add(parent: Command, listings: readonly Listing[], words: readonly string[] | undefined): Promise<void> {
  for (const [syntax, summary, load] of listings) {
    const command = parent.command(syntax).description(summary);
    if (words && words[0] !== command.name()) continue;
    const spec = (await load()).command;
    const path = parent.parent ? `${parent.name()} ${command.name()}` : command.name();
    if (spec.usage) command.usage(spec.usage);
    for (const option of spec.flags()) command.addOption(option);
    command
      .addHelpText("after", () => detailsOf(spec) + examplesOf(spec.examples))
      .showHelpAfterError(`See \`millrace ${path} --help\`.`)
      .action((...values: unknown[]) => spec.action(...(values as never[])));
  }
}
