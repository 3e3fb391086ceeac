// The job that wrote the checkpoint in this folder. It is as frozen as that is.
import { calendar, defineJob, listState, mapState, session, sliding, tumbling, valueState } from "../../../packages/millrace/src/index.js";

type Event = [key: string, time: number];

// prettier-ignore
const lefts: Event[][] = [[["a", 1], ["a", 12]], [["a", 25], ["b", 26]], [["a", 14], ["a", 25], ["a", 31]]];
// prettier-ignore
const rights: Event[][] = [[["a", 2]], [["a", 24]], [["a", 27]]];

export const jobFor = (show: (name: string, record: unknown) => void) =>
  defineJob({ name: "format", partitions: 2 }, (ssc) => {
    const timed = (name: string, batches: Event[][]) =>
      ssc.queueStream(batches, { name }).withEventTime(([, time]) => time, { name: `${name}-times`, maxDelay: 2 });
    const [left, right] = [timed("left", lefts), timed("right", rights)];
    const streams = {
      tumbling: left.windowBy(tumbling(10), { name: "tumbling", allowedLateness: 10 }).count(),
      sliding: left.windowBy(sliding(20, 10), { name: "sliding" }).collect(),
      session: left.windowBy(session(8), { name: "session" }).count(),
      calendar: left.windowBy(calendar("day", { timeZone: "UTC" }), { name: "calendar" }).reduce((a, b) => a + b),
      interval: left.intervalJoin(right, { name: "interval", from: 0, to: 3, type: "left" }),
      latest: left.joinLatest(right, { name: "latest" }),
      dedupe: left.dedupe((event) => event, { name: "dedupe", within: 100 }),
      process: left.process({
        name: "process",
        ordered: true,
        state: { last: valueState<number>(), all: listState<number>(), odd: mapState<number, boolean>() },
        onRecord(_, time, { state, setTimer }) {
          state.last.set(time);
          state.all.append(time);
          state.odd.set(time, time % 2 === 1);
          setTimer(1000);
        },
        onTimer: (key, { state }) => [[key, state.last.get(), [...state.all], [...state.odd].sort(([a], [b]) => a - b)]],
      }),
      inbox: ssc.inbox("inbox"),
    };
    for (const [name, stream] of Object.entries(streams))
      stream.foreachRDD(async (rdd) => (await rdd.collect()).forEach((record) => show(name, record)));
  });
