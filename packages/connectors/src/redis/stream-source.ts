import type { RecognizingSource, Source } from "@millrace/shared";
import { contentOf, logOptionNames, logSettingsOf, trimmedError, type LogOptions } from "../log-options.js";
import { OptionChecks } from "../option-checks.js";
import { RedisKey, type RedisOptions } from "./redis-key.js";
import { openStreamPlanner, type StreamPosition, type StreamSplit } from "./stream-planner.js";

export interface RedisStreamSourceOptions extends RedisOptions, LogOptions {}

export interface RedisStreamEntry<Content = string> {
  /** Such as `1767225600000-0`. */
  readonly id: string;
  readonly fields: Record<string, Content>;
}

const pageEntries = 4096;

/** Every entry of a Redis stream, once and in order. The position is in the job's commit, not in a consumer group. */
export function redisStreamSource(
  options: RedisStreamSourceOptions & { readonly binary?: false },
): Source<RedisStreamEntry>;
export function redisStreamSource(
  options: RedisStreamSourceOptions & { readonly binary: true },
): Source<RedisStreamEntry<Uint8Array>>;
export function redisStreamSource(options: RedisStreamSourceOptions): Source<RedisStreamEntry<string | Uint8Array>> {
  const checks = new OptionChecks("redisStreamSource", options, ["url", "key", ...logOptionNames]);
  const settings = logSettingsOf(checks);
  const key = new RedisKey(checks, "stream");
  const source: Source<RedisStreamEntry<string | Uint8Array>, StreamSplit, StreamPosition> & RecognizingSource = {
    kind: "redisStreamSource",
    address: key.address,
    recognizes: (positions) => positions.has(key.name),
    open: (context) => openStreamPlanner(new RedisKey(checks, "stream"), settings, context),
    async *read({ stream = key.name, after, last, count }, { directory }) {
      let found = 0;
      for (let from = after; from !== last;) {
        const page = await key.request(directory, (client) =>
          client.xrangeBuffer(stream, `(${from}`, last, "COUNT", pageEntries),
        );
        const entries = page.map(([id, fields]) => entryOf(key, id.toString(), fields, settings.binary));
        found += entries.length;
        from = entries.at(-1)?.id ?? last;
        yield entries;
      }
      if (found === count || settings.onTrimmed === "skip") return;
      throw trimmedError(
        `${key.description} lost ${count - found} entries between ${after} and ${last} before they were read.`,
      );
    },
    close: () => key.close(),
  };
  return source;
}

function entryOf(key: RedisKey, id: string, flat: Buffer[], binary: boolean): RedisStreamEntry<string | Uint8Array> {
  const place = (): string => `${key.description} has an entry, ${id}, that`;
  const fields: [string, string | Uint8Array][] = [];
  for (let at = 0; at < flat.length; at += 2)
    fields.push([flat[at]!.toString(), contentOf(flat[at + 1]!, binary, place)]);
  return { id, fields: Object.fromEntries(fields) };
}
