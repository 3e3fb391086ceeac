import { blobsOfKind } from "@millrace/checkpoint";
import { decodeMessage } from "@millrace/runtime";
import type { ThreadPort } from "@millrace/runtime/threads";
import { checkAgreement, MillraceError, staticNodes, type Graph, type Report } from "@millrace/shared";
import { openStore } from "@millrace/store";
import type { FromThread, ThreadData, ToThread } from "../process/thread-messages.js";
import { checkLayouts } from "./check-layouts.js";
import { migrationsFor } from "./migrate-state.js";
import { afterMoves } from "./moves.js";
import { planMoves } from "./plan-moves.js";

/**
 * The driver's thread for a replacement that is only tried, beside the job that still runs. It writes nothing, opens no
 * source and plans no batch. It dies of whatever would keep the code from starting, and otherwise ends once it has been
 * told to stop and every executor has loaded the code.
 */
export async function serveTrial(port: ThreadPort<ThreadData, ToThread, FromThread>, graph: Graph): Promise<void> {
  const store = await openStore(port.data.store);
  try {
    const manifest = await store.read(graph.name);
    if (manifest) {
      // Before it stops, the old code commits its batch and what its receivers hold.
      manifest.fields.delete("plan");
      for (const { name } of blobsOfKind(manifest.blobs, "journal")) manifest.blobs.delete(name);
      const { moves } = await planMoves(graph, port.data.spec, manifest, store);
      checkLayouts(graph, manifest, moves);
      migrationsFor(graph, afterMoves(moves, manifest));
    }
  } finally {
    await store.close();
  }

  const loading = new Set<string>();
  let allEnlisted = false;
  const handle = (message: ToThread): void => {
    if (message.kind === "stop") {
      allEnlisted = true;
    } else if (message.kind === "report") {
      const report = decodeMessage<Report>(message.bytes);
      if (report.kind !== "ready") return;
      checkAgreement(graph, staticNodes(graph), report.fingerprint);
      loading.delete(message.executor);
    } else if (message.kind === "member") {
      const { event } = message;
      // An executor that cannot reach the store tells nothing about the code.
      if (event.kind === "crashed" && event.fault.kind !== "unavailable")
        throw new MillraceError("job", `Executor ${event.executor} cannot load the new code. ${event.fault.message}`);
      if (event.kind === "joining") loading.add(event.executor);
      else loading.delete(event.executor);
    }
    if (allEnlisted && loading.size === 0) port.post({ kind: "ended", outcome: { kind: "stopped" } });
  };
  port.post({ kind: "started", batch: 0 });
  port.listen(handle);
}
