/** Batches of records, written shortly: `events("a1@10 b2@20", "")` has the key a with the value 1 at the time 10, and so on. */
export function events(...batches: string[]): [string, number, number][][] {
  return batches.map((batch) =>
    (batch.match(/\S+/g) ?? []).map((event) => {
      const [, key, value, time] = /^([a-z]+)(\d+)@(-?\d+)$/.exec(event)!;
      return [key, Number(value), Number(time)];
    }),
  );
}

/** `[key, value, time]` records as pairs with that event time. */
export function timed(stream, options = {}) {
  return stream.withEventTime(([, , time]) => time, options).map(([key, value]) => [key, value]);
}

/** Windows and late records together, each as a short text such as `a[0,10)=3` or `late a1`. */
export function shown(windows) {
  return windows
    .map(([key, { start, end, value, closed }]) => `${key}[${start},${end})=${value}${closed === false ? "…" : ""}`)
    .union(windows.late().map(([key, value]) => `late ${key}${value}`));
}

/** Each record of a timed stream with its event time, as `record@time`. */
export function withTimes(stream) {
  return stream
    .map((record) => [0, record])
    .process({ onRecord: (_, record, { time }) => [`${JSON.stringify(record) ?? record}@${time}`] });
}
