import { readPiece } from "@millrace/checkpoint";
import { createLogger, decodeMessage, encodeMessage } from "@millrace/runtime";
import { ThreadOutput } from "@millrace/runtime/output";
import { ThreadPort } from "@millrace/runtime/threads";
import {
  MillraceError,
  shardStorages,
  staticNodes,
  toFault,
  type GraphLoader,
  type PieceCache,
  type Report,
} from "@millrace/shared";
import { openStore } from "@millrace/store";
import { noteBusy } from "../blame/work-note.js";
import { systemClock } from "../clock.js";
import type { DriverHost } from "../jobs/job-run-types.js";
import { JobRun } from "../jobs/job-run.js";
import { ManifestClosed } from "../jobs/manifest-writer.js";
import { DetailSampler } from "../monitoring/detail.js";
import type { Observation } from "../monitoring/job-watch.js";
import { serveTrial } from "../upgrade/trial.js";
import { releaseInThread } from "./release-sources.js";
import type { FromThread, ThreadSetup, ToThread } from "./thread-messages.js";

type Port = ThreadPort<ThreadSetup, ToThread, FromThread>;

/** The body of a job's thread on the driver. */
export function serveDriverThread(loadGraph: GraphLoader, pieceCache: PieceCache): void {
  const port: Port = new ThreadPort();
  serve(port, loadGraph, pieceCache).catch((error: unknown) => {
    if (!(error instanceof ManifestClosed)) return port.fail(error);
    // Either the store lost our claim before the job was recorded, or a newer driver has claimed the job.
    if (error.reason === "diverged") port.fail(new MillraceError("unavailable", "The store lost a write. Try again."));
    else port.fail(new MillraceError("refused", "Another driver has taken the job over."));
  });
}

async function serve(port: Port, loadGraph: GraphLoader, pieceCache: PieceCache): Promise<void> {
  const { spec, bundle, resuming, epoch, limits, logLevel } = port.data;
  const output = new ThreadOutput(port.data.written, (chunk) => port.post(chunk));
  const setBusy = (busy: boolean): void => {
    noteBusy(port.data.workNote, busy);
    port.setBusy(busy);
  };
  const store = await openStore(port.data.store);
  setBusy(true);
  const graph = await loadGraph(bundle, spec, (name) => {
    // Each piece counts as progress, so a long download is not taken for a job that hangs.
    setBusy(true);
    return readPiece(store, spec.name, name);
  });
  setBusy(false);
  if (graph.name !== spec.name) {
    const cure = "A job's name must not depend on where it runs.";
    throw new MillraceError(
      "job",
      `The job was submitted as "${spec.name}", but on the driver it is "${graph.name}". ${cure}`,
    );
  }
  if (port.data.trial) return serveTrial(port, graph);
  if (port.data.releasing) {
    setBusy(true);
    await releaseInThread(graph, spec, store);
    await store.close();
    return port.post({ kind: "ended", outcome: { kind: "stopped" } });
  }

  const observe = (observation: Observation): void => {
    output.flush();
    port.post({ kind: "observed", observation });
  };
  const details = new DetailSampler(graph, (detail) => observe({ kind: "detail", detail }));
  const host: DriverHost = {
    send(executors, command) {
      if (command.kind === "dispatch") output.batch = command.batch.id;
      const bytes = encodeMessage(command);
      port.post({ kind: command.kind === "dispatch" ? "dispatch" : "command", executors, bytes });
    },
    print: (text) => void process.stdout.write(text),
    publish: (status) => port.post({ kind: "status", status }),
    release: (executor) => port.post({ kind: "release", executor }),
    setBusy,
    committed(summary, attempt) {
      port.post({ kind: "committed" });
      details.add(summary, attempt);
    },
    attemptFailed: (fault) => observe({ kind: "attempt-failed", fault }),
  };
  const log = createLogger(
    logLevel,
    { job: spec.name },
    {
      batch: () => output.batch,
      warned: (message) => observe({ kind: "warning", message }),
    },
  );
  const run = await JobRun.start({
    graph,
    spec,
    bundle,
    pieceCache,
    resuming,
    store,
    epoch,
    clock: systemClock,
    log,
    host,
    limits,
  });
  const operators = shardStorages(staticNodes(graph)).map(({ name }) => name);
  observe({ kind: "outline", outline: { intervalMs: graph.batchIntervalMs, operators } });
  port.post({ kind: "started", batch: run.batch });
  const receive = (executor: string, report: Report): void => {
    if (report.kind === "ready") port.post({ kind: "loaded", executor });
    run.report(executor, report);
  };
  const reply = (request: number, work: Promise<unknown>): void =>
    void work.then(
      (result) => port.post({ kind: "reply", request, result }),
      (error: unknown) => port.post({ kind: "reply", request, fault: toFault(error) }),
    );
  port.listen((message) => {
    if (message.kind === "member") run.member(message.event);
    else if (message.kind === "report") receive(message.executor, decodeMessage<Report>(message.bytes));
    else if (message.kind === "look-up") reply(message.request, run.keys.find(message.operator, message.keys));
    else if (message.kind === "to-inbox") reply(message.request, run.inboxes.send(message.send));
    else run.stop(message.as);
  });

  const outcome = await run.ended;
  await store.close();
  details.flush();
  output.close();
  port.post({ kind: "ended", outcome });
}
