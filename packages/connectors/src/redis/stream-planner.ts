import type { SourceContext, SourcePlanner } from "@millrace/shared";
import { trimmedError, type LogOptions } from "../log-options.js";
import { checkVersion } from "../stored-version.js";
import { tuning } from "../tuning.js";
import type { RedisKey } from "./redis-key.js";

/** The id of the last entry read, and how many entries had been added up to it. The count reveals a later trim. */
export type StreamPosition = { readonly v: 1; readonly id: string; readonly added: number };

/** The `count` entries from `after` (exclusive) to `last` (inclusive). */
export type StreamSplit = {
  /** The stream's key, which an edit may change before the split is read. Format 1 has none. */
  readonly stream?: string;
  readonly after: string;
  readonly last: string;
  readonly count: number;
};

/**
 * Measures one split inside Redis, so that its entries do not pass through the driver.
 *
 * Keys: the stream. Arguments: the id after which the split starts, and about how many bytes it may have.
 * Gives the stream's entries-added, length, first id and newest id ever, then the split's last id, count and bytes.
 */
const measureSplit = `#!lua flags=no-writes
if redis.call("EXISTS", KEYS[1]) == 0 then return { 0, 0, "0-0", "0-0", ARGV[1], 0, 0 } end
local flat, info = redis.call("XINFO", "STREAM", KEYS[1]), {}
for index = 1, #flat, 2 do info[flat[index]] = flat[index + 1] end
local last, count, bytes, room, page = ARGV[1], 0, 0, tonumber(ARGV[2]), 8
while bytes < room do
  local entries = redis.call("XRANGE", KEYS[1], "(" .. last, "+", "COUNT", page)
  if #entries == 0 then break end
  for _, entry in ipairs(entries) do
    last, count, bytes = entry[1], count + 1, bytes + #entry[1]
    for _, text in ipairs(entry[2]) do bytes = bytes + #text end
    if bytes >= room then break end
  end
  page = math.max(1, math.min(1000, 2 * page, math.ceil((room - bytes) * count / bytes)))
end
local first = info["first-entry"] and info["first-entry"][1] or "0-0"
return { info["entries-added"], info["length"], first, info["last-generated-id"], last, count, bytes }`;

interface Measure {
  readonly added: number;
  readonly length: number;
  readonly first: string;
  readonly newest: string;
  readonly split: StreamSplit;
  readonly bytes: number;
  /** Whether no entry follows the split. */
  readonly atEnd: boolean;
}

/** Redis blocks other clients while it measures a split, so a split is kept to about ten thousand small entries. */
const splitBytes = tuning.splitBytes / 2;

export async function openStreamPlanner(
  key: RedisKey,
  { startFrom, onTrimmed }: Required<LogOptions>,
  context: SourceContext,
): Promise<SourcePlanner<StreamSplit, StreamPosition>> {
  const measure = async (after: string, room: number): Promise<Measure> => {
    const reply = await key.request(context.directory, (client) => client.eval(measureSplit, 1, key.name, after, room));
    const [added, length, first, newest, last, count, bytes] = reply as [
      number,
      number,
      string,
      string,
      string,
      number,
      number,
    ];
    return {
      added,
      length,
      first,
      newest,
      split: { stream: key.name, after, last, count },
      bytes,
      atEnd: bytes < room || last === newest,
    };
  };
  const atStart = await measure("0-0", 0).catch(async (error: unknown) => {
    await key.close();
    throw error;
  });
  if (atStart.added === 0) context.warn(`${key.description} has no entries yet. Waiting for them.`);

  return {
    async plan({ positions, budgetBytes }) {
      const committed = positions.get(key.name);
      if (committed) checkVersion("redisStreamSource", committed);
      let position =
        committed ?? (startFrom === "latest" ? { v: 1, id: atStart.newest, added: atStart.added } : undefined);
      const splits: StreamSplit[] = [];
      let bytes = 0;
      let found: Measure | undefined;
      while (!found?.atEnd && (bytes < budgetBytes || !position || !found)) {
        found = await measure(position?.id ?? "0-0", Math.max(1, Math.min(splitBytes, budgetBytes - bytes)));
        const loss = position && lossOf(position, found);
        if (loss && onTrimmed === "fail") throw trimmedError(`${key.description} ${loss}.`);
        if (loss) {
          context.warn(`${key.description} ${loss}. Going on from its first entry.`);
          position = found = undefined;
          continue;
        }
        const { split, added, length, atEnd } = found;
        const before = position?.added ?? added - length;
        // At the stream's end, take Redis's own count. Adding up the splits would miss entries that XDEL removed.
        position = atEnd ? { v: 1, id: found.newest, added } : { v: 1, id: split.last, added: before + split.count };
        if (split.count > 0) splits.push(split);
        bytes += found.bytes;
      }
      const moved = position!.id !== committed?.id || position!.added !== committed.added;
      const entryBytes = found.bytes / Math.max(1, found.split.count);
      const lagBytes = found.atEnd ? 0 : Math.ceil(Math.max(1, found.added - position!.added) * entryBytes);
      return { splits, advance: moved ? [[key.name, position!]] : [], bytes, drained: found.atEnd, lagBytes };
    },
    close: () => key.close(),
  };
}

/** What happened to entries that follow the position, if they are gone. */
function lossOf(position: StreamPosition, { added, length, first, newest }: Measure): string | undefined {
  // A trim removes the oldest entries first. So while an entry that was read remains, no unread one was trimmed.
  const hasReadEntries = length > 0 && !isAfter(first, position.id);
  const unread = added - length - position.added;
  if (isAfter(position.id, newest) || added < position.added || (!hasReadEntries && unread < 0)) {
    return `no longer reaches the job's position, ${position.id}: it was deleted, or Redis lost its latest writes`;
  }
  return hasReadEntries || unread === 0
    ? undefined
    : `lost ${unread} entries after ${position.id} to a trim or a deletion before the job read them`;
}

function isAfter(id: string, other: string): boolean {
  const [a, b] = [id, other].map((text) => text.split("-").reduce((sum, part) => (sum << 64n) + BigInt(part), 0n));
  return a! > b!;
}
