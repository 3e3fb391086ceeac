import { Readable, type Writable } from "node:stream";
import type { sendUnaryData, ServerUnaryCall } from "@grpc/grpc-js";
import { checkJobName } from "@millrace/shared";
import { toPieces, toStatus, type ControlHandlers, type StateChunk } from "@millrace/shared/rpc";
import type { Store } from "@millrace/store";
import { noSuchJob, readState } from "../read-state.js";
import { describeJob, listJobs } from "./job-info.js";
import type { Leader } from "./leader.js";

/** `leader` throws while this driver is a standby. */
export function controlService(leader: () => Leader, store: Store): ControlHandlers {
  function unary<Request, Reply>(handle: (request: Request, leading: Leader) => Promise<Reply> | Reply) {
    return (call: ServerUnaryCall<Request, Reply>, reply: sendUnaryData<Reply>): void => {
      (async () => handle(call.request, leader()))().then(
        (result) => reply(null, result),
        (error: unknown) => reply(toStatus(error)),
      );
    };
  }

  async function* stateChunks(job: string, operator: string): AsyncGenerator<StateChunk> {
    leader();
    for await (const { shard, name, bytes } of readState(store, job, operator)) {
      for (const piece of toPieces(bytes)) yield { shard, blob: name, ...piece };
    }
  }

  return {
    Submit: unary(async ({ name, bundle, params, directory, batchIntervalMs }, leading) => {
      const { batch } = await leading.submit(
        { name, params, directory, batchIntervalMs: batchIntervalMs || undefined },
        bundle,
      );
      return { batch };
    }),
    StartJob: unary(async ({ name }, leading) => ({ batch: (await leading.start(name)).batch })),
    StopJob: unary(async ({ name }, leading) => {
      checkJobName(name);
      await leading.stop(name, "stopped");
      const info = await describeJob(name, leading.jobs.get(name), store);
      if (!info) throw noSuchJob(name, store);
      return info;
    }),
    RemoveJob: unary(({ name }, leading) => leading.remove(name).then(() => ({}))),
    ListJobs: unary(async (_, leading) => ({ jobs: await listJobs(leading.jobs, store) })),
    ListExecutors: unary((_, leading) => {
      const owners = leading.runs.flatMap((run) => run.status?.owners ?? []);
      const shardsOf = (id: string): number => owners.filter((owner) => owner === id).length;
      return { executors: leading.executors.members.map((member) => ({ ...member, shards: shardsOf(member.id) })) };
    }),
    Drain: unary(({ executor }, leading) => leading.executors.drain(executor).then(() => ({}))),
    ReadState(call) {
      const chunks = Readable.from(stateChunks(call.request.job, call.request.operator), { highWaterMark: 1 });
      chunks.on("error", (error) => call.emit("error", toStatus(error))).pipe(call as Writable);
      call.on("cancelled", () => chunks.destroy());
    },
  };
}
