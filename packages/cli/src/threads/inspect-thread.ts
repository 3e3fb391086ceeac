import { ThreadPort } from "@millrace/runtime/threads";
import type { JobSpec } from "@millrace/shared";
import { loadGraph } from "../bundle/load-graph.js";

export interface Inspection extends Pick<JobSpec, "params" | "batchIntervalMs"> {
  readonly bundle: Uint8Array;
}

const port = new ThreadPort<Inspection, never, string>();
port.setBusy(true);
loadGraph(port.data.bundle, port.data).then(
  ({ name }) => port.post(name),
  (error: unknown) => port.fail(error),
);
