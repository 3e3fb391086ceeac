// Compiled by types.test.ts, and never run.
import { calendar, defineJob, listState, mapState, session, tumbling, valueState } from "millrace";
import type { DStream, TimedStream, WindowResult } from "millrace";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`, which `any` never is. */
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual, never]): void;
};
declare function recordOf<T>(stream: DStream<T>): T;

defineJob({ name: "types" }, (ssc) => {
  const plain = ssc.queueStream([[{ shop: "a", cents: 1, at: new Date() }]]);
  const orders = plain.withEventTime(({ at }) => at).map(({ shop, cents }) => [shop, cents]);
  const names = plain.withEventTime(({ at }) => at.toISOString()).map(({ shop }) => [shop, { shop }]);
  const untimed = plain.map(({ shop, cents }) => [shop, cents]);
  typeOf(orders).is<TimedStream<[string, number]>>();
  typeOf(
    orders
      .filter(() => true)
      .mapValues(String)
      .flatMapValues((text) => [text]),
  ).is<TimedStream<[string, string]>>();
  typeOf(orders.mapAsync(async ([shop]) => shop).union(orders.flatMap(([, cents]) => [cents]))).is<
    TimedStream<string | number>
  >();
  typeOf(orders.union(untimed)).is<DStream<[string, number]>>();
  typeOf(orders.reduceByKey((a, b) => a + b)).is<DStream<[string, number]>>();

  const windows = orders.windowBy(tumbling(1));
  const sums = windows.reduce((a, b) => a + b);
  typeOf(recordOf(sums)).is<[string, WindowResult<number>]>();
  typeOf(sums.late()).is<DStream<[string, number]>>();
  typeOf(recordOf(windows.collect())).is<[string, WindowResult<number[]>]>();
  typeOf(recordOf(sums.windowBy(session(1)).count())[1].value).is<number>();
  typeOf(
    recordOf(orders.windowBy(calendar("day", { timeZone: "UTC" }), { emit: "updates" }).count())[1].closed,
  ).is<boolean>();
  const mean = windows.aggregate({
    create: () => ({ sum: 0, count: 0 }),
    add: ({ sum, count }, cents) => ({ sum: sum + cents, count: count + 1 }),
    merge: (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }),
    result: ({ sum, count }) => (sum / count).toFixed(),
  });
  typeOf(recordOf(mean)[1].value).is<string>();

  const range = { from: 0, to: 1 };
  typeOf(recordOf(orders.intervalJoin(names, range))).is<[string, [number, { shop: string }]]>();
  typeOf(recordOf(orders.intervalJoin(names, { ...range, type: "left" }))[1]).is<
    [number, { shop: string } | undefined]
  >();
  typeOf(recordOf(untimed.joinLatest(names))).is<[string, [number, { shop: string } | undefined]]>();
  typeOf(orders.dedupe(([shop]) => shop, { within: 1 })).is<TimedStream<[string, number]>>();

  const carts = orders.process({
    state: { total: valueState<number>(), items: listState<string>(), seen: mapState<string, Date>() },
    onRecord(shop, cents, { state }) {
      typeOf([state.total.get(), [...state.items], state.seen.get(shop)] as const).is<
        readonly [number | undefined, readonly string[], Date | undefined]
      >();
      if (cents > 0) return [[shop, cents]];
      return undefined;
    },
    onTimer: (shop, { time }) => [[shop, time]],
    version: 2,
    migrate: (state, { key }) => state.items.append(key),
  });
  typeOf(recordOf(carts)).is<[string, number]>();
  carts.windowBy(tumbling(1)).count();

  // @ts-expect-error The stream has no event time.
  untimed.windowBy(tumbling(1));
  // @ts-expect-error A shuffle does not keep it.
  orders.reduceByKey((a, b) => a + b).windowBy(tumbling(1));
  // @ts-expect-error The other stream has none.
  orders.intervalJoin(untimed, range);
  // @ts-expect-error These are not pairs.
  plain.withEventTime(({ at }) => at).windowBy(tumbling(1));
  // @ts-expect-error A time may not be missing.
  plain.withEventTime(({ cents }) => cents || undefined);
  // @ts-expect-error Only updates say whether they are closed.
  void recordOf(sums)[1].closed;
  orders.process({
    state: { items: listState<string>() },
    // @ts-expect-error The list holds strings.
    onRecord: (_, cents, { state }) => state.items.append(cents),
  });
});
