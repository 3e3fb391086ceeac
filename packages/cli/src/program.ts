import { readFileSync } from "node:fs";
import { Command, type Option } from "commander";
import { packageFile } from "./files.js";
import {
  checkpointFlag,
  clientFlags,
  DEFAULT_CHECKPOINT,
  DEFAULT_DRIVER,
  driverFlag,
  flag,
  jobFlags,
  jsonFlag,
  parseCount,
  parseDuration,
  processFlags,
  securityFlags,
  stateMemoryFlag,
  taskTimeoutFlag,
} from "./flags.js";

interface CommandSpec {
  readonly syntax: string;
  readonly summary: string;
  readonly example: string;
  readonly flags: readonly Option[];
  /** Each command loads only the code that it needs. */
  load(): Promise<(...values: never[]) => Promise<void>>;
}

const commands = (): CommandSpec[] => [
  {
    syntax: "run <job>",
    summary: "run a job file on a driver and executors on this machine",
    example: "run word-count.ts --param input=./books --until-idle",
    flags: [
      ...jobFlags(),
      flag("--executors <count>", "how many executor processes to start").argParser(parseCount).default(2),
      checkpointFlag().default(DEFAULT_CHECKPOINT),
      flag("--batches <count>", "stop after this many batches").argParser(parseCount),
      flag("--until-idle", "stop once all input that exists is committed"),
      taskTimeoutFlag(),
      stateMemoryFlag(),
      ...processFlags("warn"),
    ],
    load: async () => (await import("./commands/run.js")).run,
  },
  {
    syntax: "driver",
    summary: "start a driver, or a standby if another has the checkpoint's lease",
    example: "driver --checkpoint redis://127.0.0.1:6379",
    flags: [
      checkpointFlag().makeOptionMandatory(),
      flag("--listen <host:port>", "where executors and clients connect").default(DEFAULT_DRIVER),
      taskTimeoutFlag(),
      ...processFlags("info"),
      ...securityFlags("server"),
    ],
    load: async () => (await import("./commands/driver.js")).driver,
  },
  {
    syntax: "executor",
    summary: "start an executor",
    example: "executor --driver driver-1:7177,driver-2:7177 --listen 0.0.0.0:7178",
    flags: [
      driverFlag(),
      flag("--listen <host:port>", "where other executors connect; port 0 takes a free one").default("127.0.0.1:0"),
      flag("--advertise <host:port>", "what other executors dial, if not the address that it listens on"),
      flag("--connect-timeout <duration>", "how long to look for a driver at start")
        .argParser(parseDuration)
        .default(15_000, "15s"),
      stateMemoryFlag(),
      ...processFlags("info"),
      ...securityFlags("server"),
    ],
    load: async () => (await import("./commands/executor.js")).executor,
  },
  {
    syntax: "submit <job>",
    summary: "send a job file to a driver, resuming from the job's checkpoint if it has one",
    example: "submit log-analyzer.ts --param input=/data/logs",
    flags: [...jobFlags(), ...clientFlags()],
    load: async () => (await import("./commands/submit.js")).submit,
  },
  {
    syntax: "jobs",
    summary: "list the jobs, and why any waits or has failed",
    example: "jobs --json",
    flags: [jsonFlag(), ...clientFlags()],
    load: async () => (await import("./commands/jobs.js")).jobs,
  },
  {
    syntax: "stop <name>",
    summary: "stop a job after its batch, and keep its checkpoint",
    example: "stop word-count",
    flags: clientFlags(),
    load: async () => (await import("./commands/stop.js")).stop,
  },
  {
    syntax: "start <name>",
    summary: "resume a stopped or failed job with the code that it had",
    example: "start word-count",
    flags: clientFlags(),
    load: async () => (await import("./commands/start.js")).start,
  },
  {
    syntax: "rm <name>",
    summary: "delete a job that is not running, with its checkpoint",
    example: "rm word-count",
    flags: clientFlags(),
    load: async () => (await import("./commands/rm.js")).rm,
  },
  {
    syntax: "executors",
    summary: "list the executors",
    example: "executors --json",
    flags: [jsonFlag(), ...clientFlags()],
    load: async () => (await import("./commands/executors.js")).executors,
  },
  {
    syntax: "drain <id>",
    summary: "move an executor's shards to the others, and let it exit",
    example: "drain 5f3a9c01",
    flags: clientFlags(),
    load: async () => (await import("./commands/drain.js")).drain,
  },
];

const stateCommands = (): CommandSpec[] => [
  {
    syntax: "export <name> <operator>",
    summary: "print an operator's state at the last commit, as JSON lines",
    example: "state export word-count counts --checkpoint .millrace",
    flags: [checkpointFlag(), ...clientFlags()],
    load: async () => (await import("./commands/state-export.js")).stateExport,
  },
];

export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(packageFile, "utf8")) as { version: string };
  const program = new Command("millrace")
    .description("A stateful micro-batch stream engine")
    .version(version)
    .exitOverride();
  for (const spec of commands()) add(program, spec);
  const state = program.command("state").description("read a job's state");
  for (const spec of stateCommands()) add(state, spec);
  return program.showHelpAfterError("See `millrace --help`.");
}

function add(parent: Command, spec: CommandSpec): void {
  const command = parent.command(spec.syntax).description(spec.summary);
  const path = parent.parent ? `${parent.name()} ${command.name()}` : command.name();
  for (const option of spec.flags) command.addOption(option);
  command
    .addHelpText("after", `\nExample:\n  millrace ${spec.example}`)
    .showHelpAfterError(`See \`millrace ${path} --help\`.`)
    .action(async (...values: unknown[]) => (await spec.load())(...(values as never[])));
}
