import { expect, it } from "vitest";
import { tumbling } from "../../src/index.js";
import { add, range } from "../both-ways.js";
import { Rig } from "../rig.js";

const SPAN_MS = 100_000;
const WINDOW_MS = 100;
/** The size that the sources claim for a record. It is large, so that a few records fill a batch's budget. */
const RECORD_BYTES = 256 * 1024;

/** Each lane has `count` records, spread evenly over `span` from `from` on. */
function source(lanes: Record<string, { count: number; from?: number; span?: number }>, paced: boolean) {
  const plan = ({ positions, budgetBytes, pace }) => {
    const left = (lane) => lanes[lane].count - (positions.get(lane) ?? 0);
    const unread = Object.keys(lanes).filter(left);
    const shares = paced
      ? pace(unread.map((lane) => ({ lane, unreadBytes: left(lane) * RECORD_BYTES })))
      : [budgetBytes];
    const splits = unread
      .map((lane, index) => ({
        lane,
        first: positions.get(lane) ?? 0,
        count: Math.min(left(lane), Math.ceil(shares[index] / RECORD_BYTES)),
      }))
      .filter(({ count }) => count > 0);
    const waiting = unread.filter((lane) => left(lane) > (splits.find((split) => split.lane === lane)?.count ?? 0));
    const bytes = splits.reduce((sum, { count }) => sum + count * RECORD_BYTES, 0);
    return {
      ...{ splits, bytes, drained: waiting.length === 0 },
      advance: splits.map(({ lane, first, count }) => [lane, first + count]),
      lagBytes: unread.map(left).reduce(add, 0) * RECORD_BYTES - bytes,
      lanes: paced ? { ofSplits: splits.map(({ lane }) => lane), waiting } : undefined,
    };
  };
  const read = ({ lane, first, count }) => {
    const { from = 0, span = SPAN_MS } = lanes[lane];
    return [range(count).map((index) => from + ((first + index) * span) / lanes[lane].count)];
  };
  return { kind: "lanes", open: () => ({ plan }), read };
}

it.each([
  [
    "lanes of which one is ten times as long",
    [source({ a: { count: 1000 }, b: { count: 10_000 }, c: { count: 0 }, d: { count: 1000 } }, true)],
  ],
  [
    "lanes that follow one another, in another order",
    [
      source(
        Object.fromEntries([3, 0, 2, 1].map((day) => [day, { count: 3000, from: day * 25_000, span: 25_000 }])),
        true,
      ),
    ],
  ],
  ["sources that name no lanes", [source({ a: { count: 1000 } }, false), source({ a: { count: 11_000 } }, false)]],
])("a backlog in %s gives no late record, and few open windows", async (_, sources) => {
  const rig = new Rig({ partitions: 1 });
  const job = (ssc) =>
    sources
      .map((each) => ssc.stream(each).withEventTime((time) => time))
      .reduce((all, each) => all.union(each))
      .map(() => [0, 1])
      .windowBy(tumbling(WINDOW_MS))
      .count();
  const counts = [];
  while (!rig.summaries.at(-1)?.drained) counts.push(...(await rig.run(6, job)).flatMap(([, batch]) => batch));
  counts.push(...(await rig.run(1, job, true))[0][1]);
  expect(counts).toHaveLength(SPAN_MS / WINDOW_MS);
  expect(counts.map(([, { value }]) => value).reduce(add)).toBe(12_000);
  const views = rig.summaries.map(({ eventTime }) => eventTime.at(-1));
  expect(views.at(-1).lateRecords).toBe(0);
  expect(Math.max(...views.map(({ windows }) => windows))).toBeLessThan(SPAN_MS / WINDOW_MS / 5);
});
