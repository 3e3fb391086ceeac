import type { Metadata } from "@grpc/grpc-js";
import { asBuffer, ValueCodec } from "@millrace/codec";
import { denialOf, grantOf, streaming, unary, type Ability, type ApplicationHandlers } from "@millrace/runtime/rpc";
import { checkKeyCount, messageOf, MillraceError } from "@millrace/shared";
import { listJobs } from "../process/job-info.js";
import type { Leader } from "../process/leader.js";
import { hashedKey } from "../state/key-reader.js";
import { readEntries } from "../state/read-entries.js";
import { sendToJob } from "./send-to-job.js";

const codec = new ValueCodec([], "describe");
const NO_STATE = new Uint8Array(0);
/** A reply of `Entries` ends once it has this much. */
const REPLY_BYTES = 128 * 1024;

/** Serves `millrace/client`. `leader` throws while this driver is a standby. */
export function applicationService(leader: () => Leader, token: string): ApplicationHandlers {
  // The server has turned away every call that has no valid token.
  const grantFor = (metadata: Metadata) => grantOf(metadata.get("authorization")[0], token)!;
  const leaderFor = (metadata: Metadata, job: string, ability: Ability): Leader => {
    const denial = denialOf(grantFor(metadata), job, ability);
    if (denial) throw denial;
    return leader();
  };
  return {
    Ping: unary(() => {
      leader();
      return {};
    }),
    Send: unary(async ({ job, inbox, records, id, idIsAutomatic, waitForCommit }, metadata) => {
      const send = { inbox, form: "values", body: records, id: id || undefined, idIsAutomatic, waitForCommit } as const;
      const result = await sendToJob(leaderFor(metadata, job, "send"), job, send);
      if (result.outcome === "unknown") throw new MillraceError("usage", result.message);
      return { full: result.outcome === "full" };
    }),
    Get: unary(async ({ job, state, keys }, metadata) => {
      const { states } = await leaderFor(metadata, job, "read").readKeys(job, state, decodeKeys(keys).map(hashedKey));
      return { values: states.map((found) => (typeof found === "number" ? encode(found) : (found ?? NO_STATE))) };
    }),
    Entries: streaming(({ job, state }, metadata) =>
      inReplies(readEntries(leaderFor(metadata, job, "read").store, job, state, codec)),
    ),
    Jobs: unary(async (_, metadata) => {
      if (grantFor(metadata) !== "everything")
        throw new MillraceError("refused", "A scoped token cannot list the jobs. That needs the cluster's token.");
      const jobs = await listJobs(leader().jobs, leader().store);
      return { jobs: jobs.map(({ name, state, reason, batch }) => ({ name, state, reason, batch })) };
    }),
  };
}

function encode(value: unknown): Buffer {
  return Buffer.from(codec.encode(value));
}

function decodeKeys(bytes: Uint8Array): unknown[] {
  let keys: unknown;
  try {
    keys = codec.decode(asBuffer(bytes));
  } catch (error) {
    throw new MillraceError("usage", `The keys cannot be decoded: ${messageOf(error).slice(0, 200)}.`);
  }
  checkKeyCount(keys);
  return keys;
}

async function* inReplies(
  shards: AsyncIterable<Iterable<[unknown, unknown]>>,
): AsyncGenerator<{ keys: Buffer[]; values: Buffer[] }> {
  let reply = { keys: [] as Buffer[], values: [] as Buffer[] };
  let bytes = 0;
  for await (const shard of shards) {
    for (const [key, value] of shard) {
      reply.keys.push(encode(key));
      reply.values.push(encode(value));
      bytes += reply.keys.at(-1)!.length + reply.values.at(-1)!.length;
      if (bytes < REPLY_BYTES) continue;
      yield reply;
      [reply, bytes] = [{ keys: [], values: [] }, 0];
    }
  }
  if (bytes > 0) yield reply;
}
