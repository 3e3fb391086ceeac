import { statCounterClass } from "@millrace/api/stat-counter";
import { ValueCodec } from "@millrace/codec";
import type { EntriesReply, GetReply, SendReply } from "@millrace/runtime/rpc";
import { formatBytes, limits, MillraceError, preview, UnstorableError } from "@millrace/shared";
import type { Drivers } from "./drivers.js";
import type { JobLink } from "./job-link.js";

/** The job's own classes are not at hand, so their instances arrive as plain objects. */
const codec = new ValueCodec([statCounterClass], "plain");

export function linkToRemoteJob(drivers: Drivers, job: string): JobLink {
  return {
    codec,
    reach: () => drivers.reach(),
    async send({ inbox, body: records, id, idIsAutomatic, waitForCommit }) {
      const request = { job, inbox, records, id, idIsAutomatic, waitForCommit };
      return !(await drivers.call<SendReply>((client, metadata, done) => client.send(request, metadata, done))).full;
    },
    async get(state, keys) {
      const request = { job, state, keys: encodeKeys(keys) };
      const { values } = await drivers.call<GetReply>((client, metadata, done) => client.get(request, metadata, done));
      return values.map((bytes) => (bytes.length === 0 ? undefined : codec.decode(bytes)));
    },
    async *entries(state) {
      const replies = drivers.stream<EntriesReply>((client, metadata) => client.entries({ job, state }, metadata));
      for await (const { keys, values } of replies)
        yield keys.map((key, index): [unknown, unknown] => [codec.decode(key), codec.decode(values[index]!)]);
    },
  };
}

function encodeKeys(keys: readonly unknown[]): Buffer {
  let bytes: Buffer;
  try {
    bytes = codec.encodeList(keys);
  } catch (error) {
    if (!(error instanceof UnstorableError)) throw error;
    throw new MillraceError("usage", `${preview(keys[codec.firstUnstorable(keys)])} cannot be a key. Use plain data.`);
  }
  if (bytes.length <= limits.sendBytes) return Buffer.from(bytes);
  throw new MillraceError(
    "usage",
    `The keys of one call take at most ${formatBytes(limits.sendBytes)}. Ask for fewer.`,
  );
}
