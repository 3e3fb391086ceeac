import { JobRun, type Clock, type DriverHost, type Outcome, type RunLimits } from "@millrace/driver";
import { ExecutorJob } from "@millrace/executor";
import type { Logger } from "@millrace/runtime";
import type { Graph, JobSpec } from "@millrace/shared";
import type { Store } from "@millrace/store";

export interface InProcessOptions {
  readonly graph: Graph;
  readonly spec: JobSpec;
  readonly store: Store;
  readonly epoch: number;
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: RunLimits;
  /** The job has run before, so a store that has no record of it is an error and not a fresh start. */
  readonly resuming?: boolean;
  /** Hears the job's status as it changes. */
  readonly publish?: DriverHost["publish"];
}

export interface InProcessRun {
  readonly run: JobRun;
  /** Resolves once the driver and the executor have both let go. */
  readonly ended: Promise<Outcome>;
}

const EXECUTOR = "local";

/** A job's driver and one executor on this thread, with function calls for a transport. */
export async function runInProcess(options: InProcessOptions): Promise<InProcessRun> {
  const host: DriverHost = {
    send: (_, command) => queueMicrotask(() => executor.handle(command)),
    print: (text) => void process.stdout.write(text),
    publish: (status) => options.publish?.(status),
    release() {},
    setBusy() {},
  };
  const run = await JobRun.start({ ...options, host });
  run.member({ kind: "joining", executor: EXECUTOR });
  const executor = new ExecutorJob(options.graph, options.store, {
    id: EXECUTOR,
    // Going through the event loop keeps a job that is always late from starving the program around it.
    report: (report) => void setImmediate(() => run.report(EXECUTOR, report)),
    sendParcel() {
      throw new Error("A lone executor has no peer to send to.");
    },
    setBusy() {},
    holdMemory() {},
  });
  return { run, ended: run.ended.finally(() => executor.close()) };
}
