import { checkBundle, readPiece } from "@millrace/checkpoint";
import { createLogger, decodeMessage, encodeMessage } from "@millrace/runtime";
import { ThreadOutput } from "@millrace/runtime/output";
import { ThreadPort } from "@millrace/runtime/threads";
import type { Command, GraphLoader } from "@millrace/shared";
import { openStore } from "@millrace/store";
import type { ExecutorHost } from "../executor-host.js";
import { ExecutorJob } from "../executor-job.js";
import { holdMemory } from "./memory-budget.js";
import type { FromThread, ThreadData, ToThread } from "./thread-messages.js";

type Port = ThreadPort<ThreadData, ToThread, FromThread>;

/** The body of a job's thread on an executor. */
export function serveExecutorThread(loadGraph: GraphLoader): void {
  const port: Port = new ThreadPort();
  serve(port, loadGraph).catch((error: unknown) => port.fail(error));
}

async function serve(port: Port, loadGraph: GraphLoader): Promise<void> {
  const { executor, spec, memory, logLevel, written } = port.data;
  const output = new ThreadOutput(written, (chunk) => port.post(chunk));
  const log = createLogger(logLevel, { job: spec.name, executor }, { batch: () => output.batch });
  const store = await openStore(port.data.store);
  if ((await port.first()).kind !== "load") return port.post({ kind: "closed" });
  const [bundle] = await store.getBlobs(spec.name, [spec.bundle!]);
  port.setBusy(true);
  const graph = await loadGraph(checkBundle(spec, bundle), spec, (name) => {
    // Each piece counts as progress, so a long download is not taken for a job that hangs.
    port.setBusy(true);
    return readPiece(store, spec.name, name);
  });
  port.setBusy(false);

  const host: ExecutorHost = {
    id: executor,
    report(report) {
      if (report.kind === "computed") log.debug(report.counts, "Computed");
      // Only `info`, because the driver decides what happens after a failure, and logs the warning.
      else if (report.kind === "failed") log.info(`An attempt at the batch failed here. ${report.fault.message}`);
      output.flush();
      const bytes = encodeMessage(report);
      port.post({ kind: "report", bytes });
    },
    sendParcel: (peer, bytes) => port.post({ kind: "parcel", peer, bytes }),
    setBusy: (busy) => port.setBusy(busy),
    holdMemory: (bytes) => holdMemory(memory, bytes),
  };
  const job = new ExecutorJob(graph, store, host);
  const close = async (): Promise<void> => {
    await job.close();
    await store.close();
    output.close();
    port.post({ kind: "closed" });
  };
  const handle = (command: Command): void => {
    if (command.kind === "dispatch") output.batch = command.batch.id;
    job.handle(command);
  };
  port.listen((message) => {
    if (message.kind === "command") handle(decodeMessage<Command>(message.bytes));
    else if (message.kind === "parcel") job.receive(message.peer, message.bytes);
    else if (message.kind === "link-lost") host.report(message);
    else void close();
  });
}
