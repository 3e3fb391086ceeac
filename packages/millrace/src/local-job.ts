import type { JobLink } from "@millrace/client";
import { asBuffer, ValueCodec } from "@millrace/codec";
import { hashedKey, KeyReader, readEntries, type JobRun } from "@millrace/driver";
import { MillraceError, type Graph } from "@millrace/shared";
import { openStore, type Store } from "@millrace/store";

/** The way to a job that runs in this process. `running` gives its latest run, or nothing once the job has ended. */
export function linkToLocalJob(graph: Graph, store: Store, running: () => JobRun | undefined): JobLink {
  const codec = new ValueCodec(graph.classes);
  const reader = new KeyReader(store);
  const { name } = graph;

  return {
    codec,
    async reach() {
      if (!running()) throw new MillraceError("refused", `Job "${name}" has ended, and takes no records.`);
    },
    async send(send) {
      const result = await running()?.inboxes.send(send);
      if (result?.outcome === "unknown") throw new MillraceError("usage", result.message);
      return result !== undefined && result.outcome !== "full";
    },
    async get(operator, keys) {
      const hashed = keys.map(hashedKey);
      const run = running();
      const { states } = run
        ? await reader.readKeys(name, operator, hashed, () => run.keys.find(operator, hashed))
        : await withStore(store.location, (reopened) => new KeyReader(reopened).readKeys(name, operator, hashed));
      return states.map((state) => (typeof state === "object" ? codec.decode(asBuffer(state)) : state));
    },
    async *entries(operator) {
      // The job may end, and close its store, before the last entry has been read.
      const own = await openStore(store.location);
      try {
        yield* readEntries(own, name, operator, codec);
      } finally {
        await own.close();
      }
    },
  };
}

/** A job that has ended has closed its store, so a later read opens it for itself. */
async function withStore<T>(location: string, use: (store: Store) => Promise<T>): Promise<T> {
  const store = await openStore(location);
  return use(store).finally(() => store.close());
}
