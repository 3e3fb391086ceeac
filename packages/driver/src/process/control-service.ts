import { randomUUID } from "node:crypto";
import {
  Reassembler,
  streaming,
  toPieces,
  toStatus,
  unary,
  type ControlHandlers,
  type ImportChunk,
  type StateChunk,
} from "@millrace/runtime/rpc";
import { checkJobName, MillraceError } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { noSuchJob } from "../jobs/job-record.js";
import type { AboutKeys } from "../state/about-keys.js";
import { getState } from "../state/get-state.js";
import { readCheckpoint, readState } from "../state/read-state.js";
import { describeJob, listExecutors, listJobs } from "./job-info.js";
import type { Leader } from "./leader.js";
import { checkPieceNames, shippingCalls } from "./shipping-calls.js";

/** `leader` throws while this driver is a standby. */
export function controlService(leader: () => Leader, store: Store): ControlHandlers {
  async function importChunks(chunks: AsyncIterator<ImportChunk>): Promise<number> {
    const next = async (): Promise<ImportChunk> => {
      const { done, value } = await chunks.next();
      if (done) throw new MillraceError("refused", "The import was called off, and nothing was changed.");
      return value;
    };
    let about: AboutKeys | undefined;
    async function* items(): AsyncGenerator<Uint8Array> {
      const reassembler = new Reassembler();
      let chunk = await next();
      for (; !chunk.complete; chunk = await next()) {
        const item = reassembler.add(chunk);
        if (item) yield item;
      }
      if (chunk.about) about = JSON.parse(chunk.about) as AboutKeys;
    }
    const { job, operator, clear } = await next();
    return leader().import({ job, operator: operator || undefined, clear, items: items(), about: () => about });
  }

  return {
    ...shippingCalls(leader),
    Submit: unary(async ({ name, bundle, pieces, params, directory, batchIntervalMs, replace, renames, drops }) => {
      const submission = { id: randomUUID(), renames: renames.map(({ from, to }) => [from, to] as const), drops };
      const files = pieces.length > 0 ? { pieces: checkPieceNames(pieces) } : {};
      const spec = { name, ...files, params, directory, batchIntervalMs: batchIntervalMs || undefined, submission };
      const batch = replace ? await leader().replace(spec, bundle) : undefined;
      return batch === undefined ? { batch: (await leader().submit(spec, bundle)).batch } : { batch, replaced: true };
    }),
    StartJob: unary(async ({ name }) => ({ batch: (await leader().start(name)).batch })),
    StopJob: unary(async ({ name }) => {
      checkJobName(name);
      const leading = leader();
      await leading.stop(name, "stopped");
      const info = await describeJob(name, leading.jobs.get(name), store);
      if (!info) throw noSuchJob(name, store.description);
      return info;
    }),
    RemoveJob: unary(({ name }) =>
      leader()
        .remove(name)
        .then((warnings) => ({ warnings })),
    ),
    ListJobs: unary(async () => ({ jobs: await listJobs(leader().jobs, store) })),
    ListExecutors: unary(() => ({ executors: listExecutors(leader()) })),
    Drain: unary(({ executor }) =>
      leader()
        .executors.drain(executor)
        .then(() => ({})),
    ),
    GetState: streaming(async function* ({ job, operator, key }) {
      const json = Buffer.from(JSON.stringify(await getState(leader(), job, operator, key)));
      for (const { data } of toPieces(json)) yield { json: data };
    }),
    ImportState(call, reply) {
      importChunks(call.iterator({ destroyOnReturn: false }) as AsyncIterator<ImportChunk>).then(
        (batch) => reply(null, { batch }),
        (error: unknown) => reply(toStatus(error)),
      );
    },
    ReadState: streaming(async function* ({ job, operator }): AsyncGenerator<StateChunk> {
      leader();
      const blobs = operator === "" ? readCheckpoint(store, job) : readState(store, job, operator);
      for await (const { shard, name, bytes } of blobs) {
        for (const piece of toPieces(bytes)) yield { shard, blob: name, ...piece };
      }
    }),
  };
}
