// What a batch costs, in counts of work and of bytes.
import { KeyReader, ValueCodec } from "@millrace/codec";
import { JobRun } from "@millrace/driver";
import { ExecutorJob } from "@millrace/executor";
import { StateTable } from "@millrace/state";
import { afterEach, expect, it, vi } from "vitest";
import { DeadlineQueue } from "../../state/src/deadline-queue.js";
import type { State, StreamingContext } from "../src/index.js";
import { add, range, subtract, total } from "./both-ways.js";
import { Rig, useStdout } from "./rig.js";

const KEYS = 2000;
const everyKey = range(KEYS).map((key): [number, number] => [key, 1]);

afterEach(() => vi.restoreAllMocks());

/** Gives, for each batch, how often `spies` were called in it. */
function callsPerBatch(ssc: StreamingContext, ...spies: { mock: { calls: unknown[] } }[]): number[] {
  const counts: number[] = [];
  ssc.queueStream([]).foreachRDD(() => counts.push(total(spies.map(({ mock }) => mock.calls.length)) - total(counts)));
  return counts;
}

/** Any walk over a table asks for the kind of each entry, and any over its timers for their times. */
const spyOnVisits = () => [
  vi.spyOn(StateTable.prototype, "kind"),
  vi.spyOn(KeyReader.prototype, "keyAt"),
  vi.spyOn(DeadlineQueue.prototype, "pop"),
];

it("visits only the keys that expire, also after a restart", async () => {
  const rig = new Rig({ partitions: 4 });
  let visits: number[] = [];
  const job = (spies: ReturnType<typeof spyOnVisits>) => (ssc: StreamingContext) => {
    visits = callsPerBatch(ssc, ...spies);
    return ssc.queueStream([everyKey]).mapWithState(
      (key, _, state: State<number>) => {
        if (state.isTimingOut()) return key;
        state.update(1);
        if (key < 3) state.setTimeout(2000);
        return undefined;
      },
      { timeout: 60_000 },
    );
  };
  await rig.run(1, job([]));
  const output = await rig.run(4, job(spyOnVisits()));
  expect(output.map(([, keys]) => keys.toSorted(subtract))).toEqual([[], [], [0, 1, 2], []]);
  const [restoring, idle, expiring, committing] = visits;
  expect(restoring).toBeGreaterThanOrEqual(KEYS);
  expect(idle).toBe(0);
  expect(expiring).toBeGreaterThanOrEqual(3);
  expect(expiring! + committing!).toBeLessThan(50);
});

it("visits no idle key under skipIdle with a ttl, when only changes are read", async () => {
  let visits: number[] = [];
  await new Rig({ partitions: 4 }).run(4, (ssc) => {
    visits = callsPerBatch(ssc, ...spyOnVisits());
    const input = ssc.queueStream([everyKey, [], [], everyKey.slice(0, 1)]);
    return input.updateStateByKey(total, { skipIdle: true, ttl: 60_000 }).changes();
  });
  expect(visits[2]).toBe(0);
  expect(visits[3]).toBeGreaterThan(0);
  expect(visits[3]).toBeLessThan(20);
});

it("writes nothing for state that was read, or rebuilt, and did not change", async () => {
  const rig = new Rig({ partitions: 4 });
  const zeros = everyKey.map(([key]): [number, number] => [key, 0]);
  await rig.run(4, (ssc) => {
    const stream = ssc.queueStream([everyKey, [], zeros, everyKey.slice(0, 1)]);
    const rebuilt = stream.updateStateByKey<{ sum: number }>((values, state) => ({ sum: total(values, state?.sum) }));
    const inPlace = stream.mapWithState((_, value, state: State<Map<string, number>>) => {
      if (!state.exists()) state.update(new Map());
      state.get().set("sum", (state.get().get("sum") ?? 0) + value!);
    });
    return stream.updateStateByKey(total).union(rebuilt).union(inPlace).count();
  });
  const [first, idle, unchanged, oneKey] = rig.summaries.map(({ checkpointBytes }) => checkpointBytes);
  expect(first).toBeGreaterThan(3 * KEYS * 8);
  expect([idle, unchanged]).toEqual([0, 0]);
  expect(oneKey).toBeGreaterThan(0);
  expect(oneKey).toBeLessThan(500);
});

it("takes three messages between the driver and an executor for a batch, however many stages it has", async () => {
  let messages: number[] = [];
  await new Rig().run(4, (ssc) => {
    const sums = ssc.queueStream([everyKey, everyKey, everyKey]).reduceByKey(add).updateStateByKey(total);
    sums
      .values()
      .countByValue()
      .foreachRDD(async (rdd) => void (await rdd.count()));
    messages = callsPerBatch(ssc, vi.spyOn(ExecutorJob.prototype, "handle"), vi.spyOn(JobRun.prototype, "report"));
  });
  expect(messages.slice(1)).toEqual([3, 3, 3]);
});

it("takes no more messages for an action that reads few records, once it has read them before", async () => {
  const few = everyKey.slice(0, 100);
  let messages: number[] = [];
  const read: number[] = [];
  await new Rig({ partitions: 4 }).run(4, (ssc) => {
    const sums = ssc.queueStream([few, few, everyKey, few]).reduceByKey(add);
    sums.foreachRDD(async (rdd) => read.push((await rdd.collect()).length));
    messages = callsPerBatch(ssc, vi.spyOn(ExecutorJob.prototype, "handle"), vi.spyOn(JobRun.prototype, "report"));
  });
  expect(read).toEqual([100, 100, KEYS, 100]);
  expect(messages.slice(1)).toEqual([3, 3 + 2 * 4, 3]);
});

it("encodes only the record that an action takes, however few the others are", async () => {
  const encodeList = vi.spyOn(ValueCodec.prototype, "encodeList");
  await new Rig().run(3, (ssc) => {
    const batch = ["a", "b", "c"];
    ssc.queueStream([batch, batch, batch]).foreachRDD((rdd) => rdd.take(1));
  });
  expect(encodeList.mock.calls).toEqual([[["a"]], [["a"]], [["a"]]]);
});

it("decodes a key's state once in a batch, however many records the key has", async () => {
  let decodes: number[] = [];
  await new Rig().run(2, (ssc) => {
    decodes = callsPerBatch(ssc, vi.spyOn(StateTable.prototype, "copy"));
    const hot = range(1000).map((): [string, number] => ["a", 1]);
    return ssc.queueStream([hot, hot]).mapWithState((_, value, state: State<{ sum: number }>) => {
      state.update({ sum: (state.getOption()?.sum ?? 0) + value! });
    });
  });
  expect(decodes).toEqual([1, 1]);
});

it("lets go of most objects at their key's last record, and of none before", async () => {
  const finishKey = vi.spyOn(StateTable.prototype, "finishKey");
  const records = [...everyKey, ...everyKey.slice(0, 500), ...range(300).map((): [number, number] => [7, 1])];
  const shared: boolean[] = [];
  await new Rig({ partitions: 1 }).run(2, (ssc) => {
    const held = new Map<string, object>();
    return ssc.queueStream([records, records]).mapWithState((key, value, state: State<{ sum: number }>) => {
      const own = state.getOption() ?? { sum: 0 };
      own.sum += value!;
      state.update(own);
      shared.push((held.get(`${state.time} ${key}`) ?? own) === own);
      held.set(`${state.time} ${key}`, own);
    });
  });
  expect(shared).toEqual([...records, ...records].map(() => true));
  expect(finishKey.mock.calls.length).toBeGreaterThan(0.9 * KEYS);
});

it("decodes a key for mapWithState only if its function names it", async () => {
  const decodesFor = async (fn) => {
    let decodes: number[] = [];
    await new Rig().run(1, (ssc) => {
      decodes = callsPerBatch(ssc, vi.spyOn(KeyReader.prototype, "keyAt").mockClear());
      return ssc.queueStream([everyKey]).mapWithState(fn);
    });
    return decodes[0];
  };
  expect([await decodesFor((_, value) => value), await decodesFor((key) => key)]).toEqual([0, KEYS]);
});

it("reads only the keys that print and take show, and none to count them", async () => {
  const stdout = useStdout();
  let keysRead: number[] = [];
  const answers: unknown[] = [];
  await new Rig().run(3, (ssc) => {
    const stream = ssc.queueStream([everyKey]);
    const sums = stream.updateStateByKey(total, { skipIdle: true });
    sums.print(4);
    sums.foreachRDD(async (rdd) => answers.push([await rdd.count(), (await rdd.take(2)).length]));
    stream
      .mapWithState((_, value, state: State<number>) => state.update(value!))
      .stateSnapshots()
      .print();
    keysRead = callsPerBatch(ssc, vi.spyOn(KeyReader.prototype, "keyAt"), vi.spyOn(StateTable.prototype, "copy"));
  });
  expect(keysRead[2]).toBe(2 * (4 + 2 + 10));
  expect(answers[2]).toEqual([KEYS, 2]);
  expect(stdout().match(/^\(\d+,1\)$/gm)).toHaveLength(3 * (4 + 10));
});

it.each<[string, (ssc: StreamingContext) => unknown, number[]]>([
  ["a window", (ssc) => ssc.queueStream([[1], [2], [3], [4]]).window(3000), [3000, 4000]],
  ["a tumbling window", (ssc) => ssc.queueStream([[1], [2], [3], [4]]).window(3000, 3000), [4000]],
  // A batch is read once more, to be subtracted.
  ["an inverse window", (ssc) => ssc.queueStream([[1], [2], [3], [4]]).countByValueAndWindow(3000), [2000, 3000, 4000]],
])("stores for %s only the batches that it will read, and deletes each as it leaves", async (_, job, times) => {
  const rig = new Rig();
  await rig.run(4, job as never);
  const held = await rig.blobs("pane");
  expect(held.map(({ time }) => time).toSorted(subtract)).toEqual(times);
  await rig.run(3, job as never);
  expect(await rig.blobs("pane")).toEqual([]);
  expect(
    await rig.store.getBlobs(
      "rig",
      held.map(({ name }) => name),
    ),
  ).toEqual(held.map(() => undefined));
});

it("stores partial results for a reducing window, whatever the number of records", async () => {
  const storedBytes = async (records: number) => {
    const rig = new Rig();
    await rig.run(1, (ssc) => {
      const stream = ssc.queueStream([range(records).map((n): [number, number] => [n % 3, 1])]);
      return stream
        .reduceByKeyAndWindow(add, 5000)
        .union(stream.reduceByKeyAndWindow(add, 5000, 1000, { inverse: subtract }))
        .union(stream.values().reduceByWindow(add, 5000))
        .union(stream.countByWindow(5000))
        .union(stream.keys().countByValueAndWindow(5000));
    });
    return total((await rig.blobs("pane")).map(({ bytes }) => bytes));
  };
  const bytes = await storedBytes(900);
  expect(bytes).toBeGreaterThan(0);
  expect(await storedBytes(30_000)).toBe(bytes);
});

it("slides an inverse window at the cost of what enters and leaves it", async () => {
  const [reduce, inverse] = [vi.fn(add), vi.fn(subtract)];
  let calls: number[] = [];
  const output = await new Rig({ partitions: 2 }).run(22, (ssc) => {
    calls = callsPerBatch(ssc, reduce, inverse);
    return ssc.queueStream(range(22).map(() => [1])).reduceByWindow(reduce, 20_000, 1000, { inverse });
  });
  expect([output.at(-1)![1], calls.at(-1)]).toEqual([[20], 2]);
});

it("computes a stream once, however many read it", async () => {
  const parse = vi.fn((n: number): [number, number] => [n, n]);
  const update = vi.fn(total);
  await new Rig().run(2, (ssc) => {
    const parsed = ssc.queueStream([range(10), range(10)]).map(parse);
    const sums = parsed.updateStateByKey(update);
    parsed.foreachRDD((rdd) => Promise.all([rdd.collect(), rdd.collect()]));
    return parsed.join(parsed).union(parsed.window(2000)).union(sums).union(sums.changes());
  });
  expect([parse.mock.calls.length, update.mock.calls.length]).toEqual([20, 20]);
});
