import { setTimeout } from "node:timers/promises";
import type { Driver } from "@millrace/driver/server";
import { createLogger } from "@millrace/runtime";
import type { WatermarkView } from "@millrace/runtime/views";
import { MillraceError } from "@millrace/shared";
import { openStore, type Store } from "@millrace/store";
import type { PreparedJob } from "../bundle/prepare-job.js";
import type { CommandSpec } from "../command.js";
import { dashboardFolder, threadFiles } from "../files.js";
import {
  checkpointFlag,
  DEFAULT_CHECKPOINT,
  flag,
  jobFlags,
  parseCount,
  processFlags,
  stateMemoryFlag,
  taskTimeoutFlag,
  type JobFlags,
  type ProcessFlags,
} from "../flags.js";
import { LocalExecutors } from "../local-executors.js";
import { failureOf, startJob, type Leader } from "../local-job.js";
import { newToken } from "../security.js";
import { onInterrupt, say } from "../terminal.js";
import { DEFAULT_UI, uiAddress, uiFlag, type UiFlags } from "../ui.js";

export const command: CommandSpec = {
  examples: [
    "run word-count.ts --param input=./books --until-idle",
    "run word-count.ts --param input=./books --watch",
    "run word-count.ts -p input=./books --executors 4 --checkpoint redis://127.0.0.1",
  ],
  flags: () => [
    ...jobFlags(),
    flag("--executors <count>", "how many executor processes to start").argParser(parseCount).default(2),
    checkpointFlag().default(DEFAULT_CHECKPOINT),
    flag("--batches <count>", "stop after this many batches").argParser(parseCount),
    flag("--until-idle", "stop once all input that exists is committed"),
    flag("--flush", "with --until-idle: end with a batch that closes all open windows and fires the timers"),
    flag("--watch", "replace the job whenever its code is saved, and keep its state").conflicts([
      "batches",
      "untilIdle",
    ]),
    uiFlag(`where to serve the dashboard, probes and metrics, or "off" (default: ${DEFAULT_UI}, or a free port)`),
    taskTimeoutFlag(),
    stateMemoryFlag(),
    ...processFlags("warn"),
  ],
  action: run,
};

interface RunFlags extends JobFlags, ProcessFlags, UiFlags {
  readonly executors: number;
  readonly checkpoint: string;
  readonly batches?: number;
  readonly untilIdle?: boolean;
  readonly flush?: boolean;
  readonly watch?: boolean;
  readonly taskTimeout: number;
  readonly maxStateMemory: number;
}

const JOIN_POLL_MS = 5;
/** The link is signed with a token that only this process has, so it stops working when the process ends anyway. */
const LINK_MS = 365 * 24 * 60 * 60_000;

/** This process is the driver, and the executors are its children. */
async function run(file: string, flags: RunFlags): Promise<void> {
  if (flags.flush && !flags.untilIdle)
    throw new MillraceError(
      "usage",
      "--flush needs --until-idle. Closing the windows earlier would make the unread input late.",
    );
  // By default there is no dashboard for a run that ends by itself and has no terminal, such as a step in a script.
  const address = uiAddress(flags, process.stderr.isTTY || !(flags.untilIdle || flags.batches));
  const token = newToken();
  const executors = new LocalExecutors(flags.executors, executorFlags(flags), token);
  let store: Store | undefined;
  let driver: Driver | undefined;
  try {
    // These are imported only now, so that they load while the executor processes are starting.
    const { prepareJob } = await import("../bundle/prepare-job.js");
    const [job, server] = await Promise.all([
      flags.watch ? undefined : prepareJob(file, flags),
      import("@millrace/driver/server"),
    ]);
    store = await openStore(flags.checkpoint);
    driver = await server.Driver.listen({
      store,
      listen: { host: "127.0.0.1", port: 0 },
      security: { token },
      threads: { file: threadFiles.driver, taskTimeoutMs: flags.taskTimeout, heapBytes: flags.maxHeap },
      log: createLogger(flags.logLevel),
      showsFailures: true,
      dashboard: address && { address, folder: dashboardFolder, otherToken: process.env["MILLRACE_TOKEN"] },
    });
    const { leader } = (await driver.lead(false))!;
    executors.join(`127.0.0.1:${driver.port}`);
    if (driver.dashboard) say(`Dashboard: ${driver.dashboard.link(LINK_MS)}`);
    const { description } = store;
    const driven = job ? drive(leader, job, flags, description) : driveWatching(leader, file, flags, description);
    await Promise.race([driven, executors.failed]);
  } finally {
    await executors.close();
    await driver?.close();
    await store?.close();
  }
}

async function drive(leader: Leader, job: PreparedJob, flags: RunFlags, store: string): Promise<void> {
  const interrupted = await executorsJoined(leader, flags, () => void leader.stop(job.spec.name, "stopped"));
  if (interrupted.aborted) return;
  const until = { batches: flags.batches, untilIdle: flags.untilIdle };
  const { ended } = await startJob(leader, job, { ...until, flush: flags.flush ? "when-idle" : undefined }, store);
  const outcome = await ended;
  if (outcome.kind === "stopped" && flags.untilIdle && !flags.flush && !interrupted.aborted)
    sayWhatIsOpen(leader.jobs.get(job.spec.name)?.watch?.watermarks ?? []);
  const failure = failureOf(outcome, job.spec.name, store, "Run the job again to resume from it.");
  if (failure) throw failure;
}

async function driveWatching(leader: Leader, file: string, flags: RunFlags, store: string): Promise<void> {
  const [{ LocalRunner }, { JobWatcher }] = await Promise.all([
    import("../watch/local-runner.js"),
    import("../watch/watch-job.js"),
  ]);
  const runner = new LocalRunner(leader, store);
  const interrupted = await executorsJoined(leader, flags, () => void runner.stop());
  await Promise.race([new JobWatcher(file, flags, runner, interrupted).watch(), runner.lost]);
  await runner.stop();
}

/** Waits for the executors, or for Ctrl-C. From now on, Ctrl-C calls `stop` and aborts the signal. */
async function executorsJoined(leader: Leader, flags: RunFlags, stop: () => void): Promise<AbortSignal> {
  const interrupt = new AbortController();
  onInterrupt(() => {
    interrupt.abort();
    say("Stopping after this batch. Press Ctrl-C again to quit at once; the last commit stands either way.");
    stop();
  });
  while (leader.executors.members.length < flags.executors && !interrupt.signal.aborted) await setTimeout(JOIN_POLL_MS);
  return interrupt.signal;
}

/** Someone who runs a job over old files expects all its results, and would miss the last ones without a word. */
function sayWhatIsOpen(views: readonly WatermarkView[]): void {
  const waiting = views.filter(({ heldBy, windows, timers }) => heldBy && windows + timers > 0);
  if (waiting.length === 0) return;
  const names = waiting.map(({ name }) => JSON.stringify(name)).join(" and ");
  say(`Windows or timers of ${names} still wait for later records. If no more will come, add --flush to close them.`);
}

function executorFlags(flags: RunFlags): string[] {
  return Object.entries({
    listen: "127.0.0.1:0",
    "log-level": flags.logLevel,
    "max-heap": `${flags.maxHeap / 1024}KB`,
    "max-state-memory": `${flags.maxStateMemory / 1024}KB`,
  }).map(([name, value]) => `--${name}=${value}`);
}
