import { setTimeout } from "node:timers/promises";
import type { Driver } from "@millrace/driver/server";
import { createLogger } from "@millrace/runtime";
import type { WatermarkView } from "@millrace/runtime/views";
import { fromFault, MillraceError } from "@millrace/shared";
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
import { showBacklog } from "../progress.js";
import { newToken } from "../security.js";
import { onInterrupt, say } from "../terminal.js";
import { DEFAULT_UI, uiAddress, uiFlag, type UiFlags } from "../ui.js";

export const command: CommandSpec = {
  examples: [
    "run word-count.ts --param input=./books --until-idle",
    "run word-count.ts -p input=./books --executors 4 --checkpoint redis://127.0.0.1",
  ],
  flags: () => [
    ...jobFlags(),
    flag("--executors <count>", "how many executor processes to start").argParser(parseCount).default(2),
    checkpointFlag().default(DEFAULT_CHECKPOINT),
    flag("--batches <count>", "stop after this many batches").argParser(parseCount),
    flag("--until-idle", "stop once all input that exists is committed"),
    flag("--flush", "with --until-idle: end with a batch that closes all open windows and fires the timers"),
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
    const [job, server] = await Promise.all([prepareJob(file, flags), import("@millrace/driver/server")]);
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
    await Promise.race([drive(leader, job, flags, store.description), executors.failed]);
  } finally {
    await executors.close();
    await driver?.close();
    await store?.close();
  }
}

type Leader = NonNullable<Awaited<ReturnType<Driver["lead"]>>>["leader"];

async function drive(leader: Leader, { spec, bundle }: PreparedJob, flags: RunFlags, store: string): Promise<void> {
  let interrupted = false;
  onInterrupt(() => {
    interrupted = true;
    say("Stopping after this batch. Press Ctrl-C again to quit at once; the last commit stands either way.");
    void leader.stop(spec.name, "stopped");
  });
  while (leader.executors.members.length < flags.executors && !interrupted) await setTimeout(JOIN_POLL_MS);
  if (interrupted) return;

  const limits = {
    batches: flags.batches,
    untilIdle: flags.untilIdle,
    flush: flags.flush ? "when-idle" : undefined,
  } as const;
  const { batch, ended } = await leader.submit(spec, bundle, limits);
  if (batch > 0) say(`Resuming "${spec.name}" after batch ${batch}, from ${store}.`);
  const stopShowing = showBacklog(() => {
    const status = leader.jobs.get(spec.name)?.run?.status;
    return status?.summary && { lagBytes: status.summary.lagBytes, records: status.totals.records };
  });
  const outcome = await ended.finally(stopShowing);
  if (outcome.kind === "deposed") throw new MillraceError("refused", `Another process took over ${store}.`);
  if (outcome.kind === "stopped" && flags.untilIdle && !flags.flush && !interrupted)
    sayWhatIsOpen(leader.jobs.get(spec.name)?.watch?.watermarks ?? []);
  if (outcome.kind !== "failed") return;
  const { kind, message } = outcome.fault;
  const cure = kind === "corrupt" ? "" : "\nThe last commit stands. Run the job again to resume from it.";
  throw fromFault({ kind: "job", message: `Job "${spec.name}" failed. ${message}${cure}` });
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
