import { setImmediate } from "node:timers/promises";
import { commitOf, EntryBuffer } from "@millrace/checkpoint";
import { EncodedKey } from "@millrace/codec";
import { getState, importState } from "@millrace/driver";
import { MillraceError, type Source } from "@millrace/shared";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { seconds, type DStream, type StreamingContext } from "../src/index.js";
import { add, pairs, range, sorted, subtract, total } from "./both-ways.js";
import { Rig } from "./rig.js";

type Pairs = DStream<[string, number]>;
const input = (ssc: StreamingContext, name?: string): Pairs =>
  ssc.queueStream(pairs("a1", "a2 b1", "a4", "a8", "a16"), { name });
const highest = (values: number[], most = 0) => Math.max(most, ...values);
const last = <T>(emitted: [number, T[]][]) => sorted([emitted.at(-1)![1]])[0];
const contents = async ({ store }: Rig) => ({ ...(await store.read("rig")), revision: "" });

/** A job of these operators, each a name or `undefined` and a function. It emits the key "a" of each. */
const operators =
  (...specs: [name: string | undefined, update: typeof total][]) =>
  (ssc: StreamingContext) => {
    const stream = input(ssc);
    return specs
      .map(([name, update]) => stream.updateStateByKey(update, { name }).filter(([key]) => key === "a"))
      .reduce((all, next) => all.union(next))
      .values();
  };

async function after(job: Parameters<Rig["run"]>[1], batches = 2): Promise<Rig> {
  const rig = new Rig({ partitions: 2 });
  await rig.submit().run(batches, job);
  return rig;
}

const next = async (rig: Rig, job, flags = {}) => (await rig.submit({}, flags).run(1, job))[0]![1];

describe("named state", () => {
  it("is kept, and a new operator starts empty", async () => {
    const rig = await after(operators(["sum", total]));
    expect(await next(rig, operators(["new", total], ["sum", total]))).toEqual([4, 7]);
  });

  it("is not stranded: the refusal changes nothing, and names flags that work", async () => {
    const rig = await after(operators(["sum", total], ["it's old", total]));
    const before = await contents(rig);
    const job = operators(["total", total]);
    const refusal = await next(rig, job).catch((error) => error.message);
    expect(refusal).toMatch(/- The state "sum" .*`--rename sum=total`, or delete it with `--drop-state sum`/);
    expect(refusal).toContain(String.raw`--drop-state 'it'\''s old'`);
    expect(await contents(rig)).toEqual(before);

    expect(await next(rig, job, { renames: [["sum", "total"]], drops: ["it's old"] })).toEqual([7]);
    expect(new Set((await rig.blobs("state")).map(({ operator }) => operator))).toEqual(new Set(["total"]));
    // Resuming the same submission, as a standby driver does, must not apply its flags again.
    expect(last(await rig.run(1, job))).toEqual([15]);
  });

  it("can swap names, and can be dropped to start from its initial state", async () => {
    const job = operators(["x", total], ["y", highest]);
    const rig = await after(job);
    const renames = [
      ["x", "y"],
      ["y", "x"],
    ];
    expect(await next(rig, job, { renames })).toEqual([2 + 4, 4]);
    const seeded = (ssc) => input(ssc).updateStateByKey(total, { name: "x", initialState: [["a", 100]] });
    expect(await next(rig, seeded, { drops: ["x", "y"] })).toEqual([["a", 108]]);
  });

  it.each<[object, RegExp]>([
    [{ drops: ["z"] }, /--drop-state z: .* has nothing of that name\. It has "queueStream-1", "x", "y"/],
    [{ renames: [["x", "z"]] }, /--rename x=z: the new code has no state named "z"\. It has "x", "y"/],
    [{ renames: [["x", "queueStream-1"]] }, /no state named "queueStream-1"/],
    [{ renames: [["x", "y"]] }, /"y" has data, which --rename would overwrite/],
    [{ renames: [["x", "y"]], drops: ["x"] }, /another flag names "x" too/],
    [{ renames: ["x", "y"].map((name) => [name, "y"]) }, /same target/],
  ])("refuses %j", async (flags, message) => {
    const job = operators(["x", total], ["y", total]);
    await expect(next(await after(job), job, flags)).rejects.toThrow(message);
  });
});

describe("unnamed state", () => {
  const [one, two] = ["updateStateByKey-1", "updateStateByKey-2"];

  it("goes on under other functions, and beside a new named operator", async () => {
    const rig = await after(operators([undefined, total], [undefined, total]));
    expect(await next(rig, operators(["new", total], [undefined, highest], [undefined, total]))).toEqual([4, 4, 7]);
  });

  it("is ambiguous once another of its kind comes, until a flag says which it is", async () => {
    const rig = await after(operators([undefined, total]));
    const job = operators([undefined, highest], [undefined, total]);
    await expect(next(rig, job)).rejects.toThrow(
      `had 1 unnamed updateStateByKey and now has 2. Keep its data with \`--rename ${one}=${one}\` or \`--rename ${one}=${two}\``,
    );
    expect(await next(rig, job, { renames: [[one, two]] })).toEqual([4, 7]);
  });

  it("is ambiguous once another of its kind goes", async () => {
    const rig = await after(operators([undefined, highest], [undefined, total]));
    const job = operators([undefined, total]);
    await expect(next(rig, job)).rejects.toThrow(/had 2 unnamed updateStateByKey and now has 1/);
    await expect(next(rig, job, { drops: [one] })).rejects.toThrow(`--rename ${two}=${one}`);
    expect(await next(rig, job, { drops: [one], renames: [[two, one]] })).toEqual([7]);
  });

  it("is ambiguous once two have changed places", async () => {
    const rig = await after(operators([undefined, highest], [undefined, total]));
    await expect(next(rig, operators([undefined, total], [undefined, highest]))).rejects.toThrow(
      `"${one}" is named by its position, and its code is now that of "${two}"`,
    );
  });
});

describe("the other things that a checkpoint holds", () => {
  it("a source that gets a name does not read its input again, even with a batch planned", async () => {
    const rig = await after((ssc) => input(ssc));
    await expect(rig.run(1, (ssc) => input(ssc).foreachRDD(() => Promise.reject(new Error("no"))))).rejects.toThrow(
      "no",
    );
    const job = (ssc) => input(ssc, "clicks");
    await expect(next(rig, job)).rejects.toThrow("--rename queueStream-1=clicks");
    const emitted = await rig.submit({}, { renames: [["queueStream-1", "clicks"]] }).run(2, job);
    expect(emitted.map(([, records]) => records)).toEqual(pairs("a4", "a8"));
  });

  it("a source may go, and finds its position when it comes back", async () => {
    const both = (ssc) => input(ssc, "x").union(input(ssc, "y"));
    const rig = await after(both);
    await next(rig, (ssc) => input(ssc, "x"));
    expect([await next(rig, both)]).toEqual(pairs("a8 a4"));
  });

  it("a variable is renamed", async () => {
    const seen: number[] = [];
    const job = (name) => (ssc) => {
      const batches = ssc.variable(name, 0);
      input(ssc).foreachRDD(() => seen.push(++batches.value));
    };
    const rig = await after(job("n"));
    await expect(rig.submit().run(1, job("batches"))).rejects.toThrow(/The variable "n" .*--rename n=batches/);
    await rig.submit({}, { renames: [["n", "batches"]] }).run(1, job("batches"));
    expect(seen).toEqual([1, 2, 3]);
  });

  it("an inverse window gets another length", async () => {
    const job = (windowMs) => (ssc) => input(ssc).values().reduceByWindow(add, windowMs, 1000, { inverse: subtract });
    const rig = await after(job(3000), 3);
    const [from, to] = ["reduceByWindow-1-3000ms", "reduceByWindow-1-2000ms"];
    await expect(next(rig, job(2000))).rejects.toThrow(`--rename ${from}=${to}`);
    const emitted = await rig.submit({}, { renames: [[from, to]] }).run(2, job(2000));
    expect(emitted.map(([, sums]) => sums)).toEqual([[4 + 8], [8 + 16]]);
  });

  it("an inverse window that is shortened between two emissions still subtracts what it had added", async () => {
    const ones = range(8).map((index) => [2 ** index]);
    const job = (windowMs) => (ssc) => ssc.queueStream(ones).reduceByWindow(add, windowMs, 2000, { inverse: subtract });
    const rig = await after(job(4000), 4);
    const renames = [["reduceByWindow-1-4000ms", "reduceByWindow-1-2000ms"] as const];
    const emitted = await rig.submit({}, { renames }).run(4, job(2000));
    expect(emitted.map(([, sums]) => sums)).toEqual([[16 + 32], [64 + 128]]);
  });

  it("a source of another kind does not inherit positions by having the same name", async () => {
    const rig = await after((ssc) => input(ssc, "in"));
    const positionCount: Source<number, number> = {
      kind: "counter",
      open: () => ({ plan: ({ positions }) => ({ splits: [positions.size], advance: [], bytes: 1, drained: true }) }),
      read: (size) => [[size]],
    };
    const job = (ssc) => ssc.stream(positionCount, { name: "in" });
    await expect(next(rig, job)).rejects.toThrow(/"in" changed from queueStream to counter.*--drop-state in/);
    expect(await next(rig, job, { drops: ["in"] })).toEqual([0]);
  });

  it.each([400, 2000, 3000])(
    "windows emit each record as often as before, at an interval of %i",
    async (batchInterval) => {
      const ones = range(8).map((index) => [2 ** index]);
      for (const inverse of [undefined, subtract]) {
        const job = (ssc) => ssc.queueStream(ones).reduceByWindow(add, seconds(12), seconds(6), { inverse });
        const rig = new Rig({ partitions: 2 });
        rig.now = 1000;
        const before = await rig.submit().run(8, job);
        const since = await rig.submit({ batchInterval, partitions: 3 }).run(seconds(24) / batchInterval, job);
        expect([...before, ...since].flatMap(([, sums]) => sums).filter(Boolean)).toEqual([63, 255, 192]);
      }
    },
  );
});

describe("another number of partitions", () => {
  const update = (values: number[], state?: { sum: number }) =>
    values.includes(0) ? undefined : { sum: total(values, state?.sum) };
  const batches = fc.array(fc.array(fc.tuple(fc.nat(40), fc.nat(3)), { maxLength: 30 }), {
    minLength: 8,
    maxLength: 8,
  });

  it("keeps every key, deletion and timeout", async () => {
    const counts = fc.integer({ min: 1, max: 9 });
    const property = fc.asyncProperty(batches, counts, counts, async (records, from, to) => {
      const job = (ssc) => ssc.queueStream(records).updateStateByKey(update, { ttl: 3000 });
      const plain = await new Rig({ partitions: from }).run(8, job);
      const rig = new Rig({ partitions: from });
      const changed = [...(await rig.run(5, job)), ...(await rig.submit({ partitions: to }).run(3, job))];
      expect(sorted(changed.map(([, state]) => state))).toEqual(sorted(plain.map(([, state]) => state)));
      expect(commitOf((await rig.store.read("rig"))!.fields)!.partitions).toBe(to);
    });
    await fc.assert(property, { seed: 7, numRuns: 10 });
  });

  it("orders keys in the same way, whether or not their shards had been compacted", async () => {
    const keys = range(300).map((key): [number, number] => [key, 1]);
    // Keys 0 to 9 are deleted and come back, which puts them last.
    const history = [keys, keys.slice(0, 10).map(([key]) => [key, 0]), keys.slice(0, 10)];
    const order = async (idle: unknown[][]) => {
      const job = (ssc) =>
        ssc
          .queueStream([...history, ...idle])
          .updateStateByKey(update, { skipIdle: true })
          .keys();
      const rig = new Rig({ partitions: 3 });
      await rig.run(5, job);
      const blobs = (await rig.blobs("state")).length;
      return { blobs, keys: (await rig.submit({ partitions: 2 }).run(1, job))[0]![1] };
    };
    const [chained, compacted] = [await order([]), await order([keys, keys])];
    expect(compacted.blobs).toBeLessThan(chained.blobs);
    expect(chained.keys).toHaveLength(300);
    expect(compacted.keys).toEqual(chained.keys);
  });
});

describe("an upgrade that is cut short", () => {
  const [job, upgraded] = [operators(["x", total], ["y", total]), operators(["z", total])];
  const upgrade = (rig: Rig, code = upgraded) =>
    rig.submit({ partitions: 5 }, { renames: [["x", "z"]], drops: ["y"] }).run(1, code);

  it("leaves the old checkpoint at every step before its one update", async () => {
    const rig = await after(job);
    const before = await contents(rig);
    for (const method of ["getBlobs", "putBlobs", "update"] as const) {
      vi.spyOn(rig.store, method).mockRejectedValueOnce(new Error("crash"));
      await expect(upgrade(rig)).rejects.toThrow("crash");
      expect(await contents(rig)).toEqual(before);
    }
    const update = vi.spyOn(rig.store, "update");
    update.mockClear();
    expect(last(await upgrade(rig))).toEqual([7]);
    const { fields } = update.mock.calls[0]![1];
    expect(commitOf(fields as Map<string, string>)).toMatchObject({ batch: 2, partitions: 5, operators: ["z"] });
    expect(JSON.parse(fields.get("job")!).submission.drops).toEqual(["y"]);
  });

  it("leaves it if a source of the new code cannot open", async () => {
    const rig = await after(job);
    const before = await contents(rig);
    const closed: Source<number> = {
      kind: "closed",
      open: () => Promise.reject(new MillraceError("input", "no entry")),
      read: () => [],
    };
    await expect(upgrade(rig, (ssc) => upgraded(ssc).union(ssc.stream(closed)))).rejects.toThrow("no entry");
    expect(await contents(rig)).toEqual(before);
  });

  it("leaves it even if a receiver has input by the time that a later source cannot open", async () => {
    const rig = await after(job);
    const before = await contents(rig);
    let receive!: () => Promise<void>;
    let received!: Promise<unknown>;
    const receiver: Source<number> = {
      kind: "receiver",
      open({ journal }) {
        receive = () => journal.append(Buffer.from("line"));
        return { plan: () => ({ splits: [], advance: [], bytes: 0, drained: true }) };
      },
      read: () => [],
    };
    const slow: Source<number> = {
      kind: "slow",
      async open() {
        received = receive().catch(() => "refused");
        // The memory store answers within one turn.
        await setImmediate();
        throw new MillraceError("input", "no entry");
      },
      read: () => [],
    };
    const code = (ssc) => upgraded(ssc).union(ssc.stream(receiver)).union(ssc.stream(slow));
    await expect(upgrade(rig, code)).rejects.toThrow("no entry");
    expect(await contents(rig)).toEqual(before);
    expect(await received).toBe("refused");
  });
});

it("runs on state that was imported before its first batch, in place of the initial state", async () => {
  const rig = new Rig({ partitions: 3 });
  const [key, entries] = [new EncodedKey(), new EntryBuffer()];
  key.set("a");
  entries.add(key, 100);
  const items = (async function* () {
    yield entries.take();
  })();
  await importState(rig.store, 1, { job: "rig", operator: "sum", clear: false, items });
  rig.now = 10_400;
  const job = (ssc) =>
    input(ssc)
      .updateStateByKey(total, { name: "sum", initialState: [["z", 1]] })
      .window(2000, 2000);
  const [[time, records]] = await rig.submit().run(2, job);
  expect([time, ...sorted([records])]).toEqual([12_000, ...pairs("a101 a103 b1")]);
  expect(await getState(rig, "rig", "sum", "a")).toEqual({ batch: 2, key: "a", found: true, value: 103 });
});
