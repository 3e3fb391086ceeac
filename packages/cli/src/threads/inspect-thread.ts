import { ThreadPort } from "@millrace/runtime/threads";
import { MillraceError, type JobSpec } from "@millrace/shared";
import { loadGraph } from "../bundle/load-graph.js";

export interface Inspection extends Pick<JobSpec, "params" | "batchIntervalMs"> {
  readonly bundle: Uint8Array;
}

const port = new ThreadPort<Inspection, never, string>();
// The job's name is not known yet, so the store cannot be asked for a piece that the cache lacks.
const lostPiece = (): Promise<never> =>
  Promise.reject(
    new MillraceError("unavailable", "The driver's cache has lost the job's files. Submit the job again."),
  );
port.setBusy(true);
loadGraph(port.data.bundle, port.data, lostPiece).then(
  ({ name }) => port.post(name),
  (error: unknown) => port.fail(error),
);
