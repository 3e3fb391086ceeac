// The function of a `process` step. Timers.java has the same one.
import { listState, mapState, valueState, type TimedStream } from "millrace";
import type { Key } from "../keys.js";
import { digest, type Result } from "./functions.js";

/** A record's value chooses what it does to the state and the timers. Each result sums up all of its key's state. */
export function withTimers(stream: TimedStream<[Key, number]>, name: string, delay: number, origin: number) {
  type State = {
    deadline: { get(): number | undefined };
    items: Iterable<number> & { length: number };
    counts: Iterable<[string, number]> & { size: number };
  };
  const report = (key: Key, time: number, watermark: number, { deadline, items, counts }: State): [Key, Result] => {
    const entries = [...counts].map(([label, count]) => Number(label) * 100 + count).sort((a, b) => a - b);
    const armed = deadline.get() === undefined ? 0 : 1 + Math.abs(deadline.get()! - time);
    const value = digest([armed, items.length, ...items, counts.size, ...entries]);
    return [key, { about: [time - origin, watermark - origin], value }];
  };
  return stream.process({
    name,
    state: { deadline: valueState<number>(), items: listState<number>(), counts: mapState<string, number>() },
    onRecord(key, value, { state, time, watermark, setTimer, clearTimer }) {
      const { deadline, items, counts } = state;
      const label = String(value % 5);
      const action = value % 6;
      if (action <= 1) {
        if (deadline.get() !== undefined) clearTimer(deadline.get()!);
        deadline.set(time + delay);
        setTimer(time + delay);
      } else if (action === 2) {
        clearTimer(deadline.get() ?? time);
        deadline.clear();
        counts.delete(label);
      } else if (action === 3) {
        counts.set(label, (counts.get(label) ?? 0) + 1);
      } else if (action === 5) {
        // Several records ask for the same multiple of 4.
        setTimer(Math.floor(time / 4) * 4 + 4);
        setTimer(time + 1);
        if (!counts.has(label)) counts.set(label, 7);
      }
      items.append(value);
      return action === 2 || action === 4 ? [report(key, time, watermark, state)] : undefined;
    },
    onTimer(key, { state, time, watermark, setTimer, clearTimer }) {
      const { deadline, items, counts } = state;
      const result = report(key, time, watermark, state);
      if (deadline.get() === time) deadline.clear();
      if (items.length % 3 === 0) clearTimer(time + 1);
      if (counts.size === 0) items.clear();
      else if (counts.size > 2) counts.clear();
      else {
        // Each repeat uses up an entry, so the timers come to an end.
        counts.delete([...counts].map(([label]) => label).sort((a, b) => (a < b ? -1 : 1))[0]!);
        setTimer(time + delay);
      }
      return [result];
    },
  });
}
