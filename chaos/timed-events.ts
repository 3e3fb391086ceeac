// What `timed-results.ts` must come to, by sorting and grouping, with no code of the engine's.

/** In milliseconds of event time. */
export const TIMING = { maxDelay: 200, size: 2000, slide: 500, gap: 500, near: 100, wait: 1000 };

interface TimedValue {
  readonly value: number;
  readonly time: number;
}

export function digestOf(kind: string, ...numbers: number[]): number {
  return numbers.reduce((hash, number) => (hash * 31 + Math.abs(number)) % 1_000_000_007, kind.length);
}

/** For each key, the sum of the digests of its results. No line may be later than `maxDelay`. */
export function timedTally(lines: readonly string[]): Map<string, number> {
  const byKey = new Map<string, TimedValue[]>();
  let watermark = -Infinity;
  for (const line of lines) {
    const [key = "", value, time] = line.split(" ");
    (byKey.get(key) ?? byKey.set(key, []).get(key)!).push({ value: Number(value), time: Number(time) });
    watermark = Math.max(watermark, Number(time) - TIMING.maxDelay);
  }
  const tally = new Map<string, number>();
  for (const [key, events] of byKey) {
    events.sort((a, b) => a.time - b.time);
    for (const results of [windows, sessions, pairs, bundles])
      for (const digest of results(events, watermark)) tally.set(key, (tally.get(key) ?? 0) + digest);
  }
  return tally;
}

function* windows(events: readonly TimedValue[], watermark: number): Generator<number> {
  const { size, slide } = TIMING;
  const sums = new Map<number, number>();
  for (const { value, time } of events)
    for (let start = Math.floor(time / slide) * slide; start + size > time; start -= slide)
      sums.set(start, (sums.get(start) ?? 0) + value);
  for (const [start, sum] of sums) if (start + size <= watermark) yield digestOf("window", start, sum);
}

function* sessions(events: readonly TimedValue[], watermark: number): Generator<number> {
  let first = 0;
  for (const [index, { time }] of events.entries()) {
    const end = time + TIMING.gap;
    if ((events[index + 1]?.time ?? Infinity) <= end) continue;
    if (end < watermark) yield digestOf("session", events[first]!.time, end, index + 1 - first);
    first = index + 1;
  }
}

function* pairs(events: readonly TimedValue[]): Generator<number> {
  for (const [index, { value, time }] of events.entries()) {
    for (let later = index + 1; (events[later]?.time ?? Infinity) <= time + TIMING.near; later++) {
      const other = events[later]!.value;
      if (value % 2 !== other % 2)
        yield value % 2 === 1 ? digestOf("pair", value, other) : digestOf("pair", other, value);
    }
  }
}

function* bundles(events: readonly TimedValue[], watermark: number): Generator<number> {
  for (let next = 0; next < events.length;) {
    const due = events[next]!.time + TIMING.wait;
    const items: number[] = [];
    while ((events[next]?.time ?? Infinity) <= due) items.push(events[next++]!.value);
    if (due < watermark) yield digestOf("bundle", due, ...items);
  }
}
