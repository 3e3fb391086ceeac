import { setTimeout } from "node:timers/promises";
import { buildGraph, type Job } from "@millrace/api";
import { createJobHandle, DEFAULT_TIMEOUT_MS, type JobHandle } from "@millrace/client";
import { Lease, systemClock } from "@millrace/driver";
import { createLogger, logLevels } from "@millrace/runtime";
import { fromFault, isKind, MillraceError, preview, type JobSpec } from "@millrace/shared";
import { openStore } from "@millrace/store";
import { runInProcess, type InProcessRun } from "./in-process.js";
import { linkToLocalJob } from "./local-job.js";

export interface StartOptions<Params = object> {
  /** A folder or a `redis://` URL. The default is `.millrace`. */
  readonly checkpoint?: string;
  readonly params?: Partial<Params>;
  /** For the log on standard error. The default is `warn`. */
  readonly logLevel?: "debug" | "info" | "warn" | "error" | "silent";
}

export interface RunningJob extends JobHandle {
  /** Finishes the batch under way, commits all that was received, and lets go of the checkpoint. */
  stop(): Promise<void>;
  /** Resolves once the job has stopped, and rejects if it fails. */
  awaitTermination(): Promise<void>;
}

const RETRY_MS = 500;

/** Runs a job inside this process, resuming from its checkpoint if there is one. */
export async function start<Params>(
  job: Job<Params>,
  options: StartOptions<NoInfer<Params>> = {},
): Promise<RunningJob> {
  const { checkpoint = ".millrace", params = {}, logLevel = "warn", ...unknown } = options;
  if (Object.keys(unknown).length > 0 || !logLevels.includes(logLevel)) {
    const known = `checkpoint, params and logLevel (${logLevels.join(", ")})`;
    throw new MillraceError(
      "usage",
      `The options of start are ${known}, but got ${preview({ ...unknown, logLevel })}.`,
    );
  }
  const graph = buildGraph(job as Job, { params: asText(params) });
  // Without a bundle no driver can resume the job, so its parameters, which may be secrets, need not be stored.
  const spec: JobSpec = { name: graph.name, params: {}, directory: process.cwd() };
  const log = createLogger(logLevel, { job: graph.name });

  const store = await openStore(checkpoint);
  const lease = new Lease(store, log);
  const letGo = (): Promise<void> => lease.release().finally(() => store.close());
  let current: InProcessRun;
  let launch: (resuming: boolean) => Promise<InProcessRun>;
  try {
    const epoch = (await lease.acquire(false))!;
    void lease.hold(epoch);
    for (const warning of await store.warnings()) log.warn(warning);
    launch = (resuming) => runInProcess({ graph, spec, store, epoch, clock: systemClock, log, limits: {}, resuming });
    current = await launch(false);
  } catch (error) {
    await letGo();
    throw error;
  }

  let stopping = false;
  let hasEnded = false;
  const supervise = async (): Promise<void> => {
    let outcome = await current.ended;
    while (outcome.kind === "rewound" && !stopping) {
      try {
        current = await launch(true);
      } catch (error) {
        if (!isKind(error, "unavailable")) throw error;
        await setTimeout(RETRY_MS);
        continue;
      }
      if (stopping) current.run.stop();
      outcome = await current.ended;
    }
    if (outcome.kind === "failed") throw fromFault(outcome.fault);
    if (outcome.kind === "deposed")
      throw new MillraceError("refused", `Another process took over ${store.description}.`);
  };
  // A failure that nobody awaits is an unhandled rejection, on purpose: a program must not go on as if its job ran.
  const ended = supervise().finally(() => {
    hasEnded = true;
    return letGo();
  });
  const link = linkToLocalJob(graph, store, () => (hasEnded ? undefined : current.run));
  return {
    ...createJobHandle(link, DEFAULT_TIMEOUT_MS),
    stop() {
      stopping = true;
      current.run.stop();
      return ended;
    },
    awaitTermination: () => ended,
  };
}

/** Parameters go through text, so that they are checked as those of the command line are. */
function asText(params: object): JobSpec["params"] {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  const wrong = given.find(([, value]) => !["string", "number", "boolean"].includes(typeof value));
  if (!wrong) return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
  throw new MillraceError(
    "usage",
    `The parameter "${wrong[0]}" must be a string, a number or a boolean, but is ${preview(wrong[1])}.`,
  );
}
