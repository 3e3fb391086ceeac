// The event-time part of the job that faults are aimed at. It adds up a digest of every result, so a result that is lost,
// repeated or wrong shows for ever.
import { listState, session, sliding, type DStream } from "millrace";
import { digestOf, TIMING } from "./timed-events.js";

/** Each line is a key, a value and a time. */
export function tallyTimedResults(lines: DStream<string>): void {
  const events = lines
    .map((line) => line.split(" "))
    .withEventTime(([, , time]) => Number(time), { maxDelay: TIMING.maxDelay })
    .map(([key, value]) => [key!, Number(value)]);
  const windows = events.windowBy(sliding(TIMING.size, TIMING.slide)).reduce((a, b) => a + b);
  const sessions = events.windowBy(session(TIMING.gap)).count();
  const pairs = events
    .filter(([, value]) => value % 2 === 1)
    .intervalJoin(
      events.filter(([, value]) => value % 2 === 0),
      { from: -TIMING.near, to: TIMING.near },
    );
  const bundles = events.process({
    state: { items: listState<number>() },
    ordered: true,
    onRecord(_key, value, { state, time, setTimer }) {
      if (state.items.length === 0) setTimer(time + TIMING.wait);
      state.items.append(value);
    },
    *onTimer(key, { state, time }) {
      yield [key, digestOf("bundle", time, ...state.items)] as [string, number];
      state.items.clear();
    },
  });
  windows
    .mapValues(({ start, value }) => digestOf("window", start, value))
    .union(sessions.mapValues(({ start, end, value }) => digestOf("session", start, end, value)))
    .union(pairs.mapValues(([odd, even]) => digestOf("pair", odd, even)))
    .union(bundles)
    .updateStateByKey<number>((digests, sum = 0) => digests.reduce((a, b) => a + b, sum), { name: "timed" })
    .changes()
    .foreachPartition(() => {});
}
