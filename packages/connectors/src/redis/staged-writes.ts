import { UnavailableError, type Sink } from "@millrace/shared";
import pLimit from "p-limit";
import type { RedisKey } from "./redis-key.js";

/**
 * Chunks are small, because Redis blocks other clients while it applies one. A Lua call takes under 8,000 arguments.
 */
const chunkRecords = 1000;
const chunkCharacters = 512 * 1024;
export const maxArguments = 7000;
const chunksInFlight = 8;
/** Staged chunks expire, which clears up after failed attempts. If a batch takes longer than this, it runs again. */
const stagedSeconds = 3600;

/**
 * Applies one staged chunk, unless it was applied before. To know that, each writer keeps a mark in Redis: the time of
 * its latest batch, and how many of that batch's records have been applied.
 *
 * Keys: the target, the writers' marks, the chunk.
 * Arguments: the writer, the batch time, the records of the batch before this chunk, the records in it, the target's type.
 * Gives 0 if the chunk, or one before it, is gone, and otherwise 1.
 */
const applyChunk = `#!lua
local writer, time, before, count = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local markTime, applied = string.match(redis.call("HGET", KEYS[2], writer) or "-1 0", "(%S+) (%S+)")
markTime = tonumber(markTime)
applied = markTime == time and tonumber(applied) or 0
if markTime <= time and applied < before + count then
  local chunk = redis.call("GET", KEYS[3])
  local records = chunk and cjson.decode(chunk)
  if not records or #records ~= count or applied < before then return 0 end
  -- A script is not rolled back, so a right that the user lacks must show before the first write.
  for _, command in ipairs(ARGV[5] == "stream" and { { "XADD", KEYS[1], "*", "f", "v" } } or { { "HSET", KEYS[1], "f", "v" }, { "HDEL", KEYS[1], "f" } }) do
    if not (redis.acl_check_cmd(unpack(command)) and redis.acl_check_cmd("HSET", KEYS[2], "f", "v")) then
      return redis.error_reply("NOPERM")
    end
  end
  for index = applied - before + 1, count do
    local record = records[index]
    if ARGV[5] == "stream" then
      redis.call("XADD", KEYS[1], "*", unpack(record))
    else
      redis.call(#record == 2 and "HSET" or "HDEL", KEYS[1], unpack(record))
    end
  end
  redis.call("HSET", KEYS[2], writer, ARGV[2] .. " " .. string.format("%d", before + count))
end
redis.call("DEL", KEYS[3])
return 1`;

type Receipt = { readonly partition: number; readonly counts: readonly number[] };

/**
 * An exactly-once sink for one key. Executors stage records beside the key, and the driver has Redis apply them in the
 * stream's order, so they do not pass through the driver. `argumentsOf` gives what follows the key in a command.
 */
export function stagedSink<T>(
  kind: string,
  key: RedisKey,
  type: "stream" | "hash",
  argumentsOf: (record: T) => string[],
): Sink<T, Receipt> {
  const chunkKey = (writer: string, time: number, partition: number, index: number): string =>
    key.companionKey(`staged:${writer}:${time}:${partition}:${index}`);
  return {
    kind,
    address: key.address,
    async write(records, { writer, time, partition, directory }) {
      const counts: number[] = [];
      await callInOrder(chunksOf(records, argumentsOf), (chunk) => {
        const name = chunkKey(writer, time, partition, counts.push(chunk.length) - 1);
        const text = JSON.stringify(chunk);
        return key.request(directory, (client) => client.set(name, text, "EX", stagedSeconds));
      });
      return { partition, counts };
    },
    async commit(receipts, { writer, time, directory }) {
      const chunks = receipts.flatMap(({ partition, counts }) =>
        counts.map((count, index) => ({ name: chunkKey(writer, time, partition, index), count })),
      );
      let total = 0;
      await callInOrder(chunks, async ({ name, count }) => {
        const values = [key.name, key.companionKey("written"), name, writer, time, total, count, type];
        total += count;
        if (await key.request(directory, (client) => client.eval(applyChunk, 3, ...values))) return;
        throw new UnavailableError(
          `${key.description} lost records that were staged for it. Check that it evicts nothing.`,
        );
      });
    },
    close: () => key.close(),
  };
}

function* chunksOf<T>(records: readonly T[], argumentsOf: (record: T) => string[]): Generator<string[][]> {
  let chunk: string[][] = [];
  let characters = 0;
  for (const record of records) {
    // Half a surrogate pair has no form in UTF-8, and Redis's JSON reader refuses its escape.
    const values = argumentsOf(record).map((text) => text.toWellFormed());
    for (const { length } of values) characters += length;
    if (chunk.push(values) < chunkRecords && characters < chunkCharacters) continue;
    yield chunk;
    chunk = [];
    characters = 0;
  }
  if (chunk.length > 0) yield chunk;
}

/**
 * Starts the calls in order, a few at a time. An item is taken from `items` only when its call can start, so that a
 * large partition is never held as chunks all at once. After a failure no call starts, and the running ones are awaited.
 */
async function callInOrder<T>(items: Iterable<T>, call: (item: T) => Promise<unknown>): Promise<void> {
  const limit = pLimit(chunksInFlight);
  const failures: unknown[] = [];
  const calls: Promise<unknown>[] = [];
  try {
    for (const item of items) {
      calls.push(limit(() => (failures.length > 0 ? undefined : call(item).catch((error) => failures.push(error)))));
      // This empty task gets its turn once there is room for another call.
      await limit(() => {});
      if (failures.length > 0) break;
    }
  } finally {
    await Promise.all(calls);
  }
  if (failures.length > 0) throw failures[0];
}
