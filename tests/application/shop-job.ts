import { defineJob, StatCounter } from "millrace";
import { z } from "zod";

const Click = z.object({ user: z.string(), cents: z.number().default(1) });

class Money {
  cents = 3;
}

export default defineJob(
  { name: "shop", batchInterval: 100, partitions: 4, params: { weight: { default: 1 } } },
  (ssc, { weight }) => {
    ssc.registerClass("Money", Money);
    ssc
      .inbox("clicks", { schema: Click })
      .map(({ user, cents }): [string, number] => [user, cents * weight])
      .updateStateByKey<number>((values, sum = 0) => values.reduce((a, b) => a + b, sum), { name: "totals" })
      .foreachRDD(() => {});
    ssc
      .inbox<[unknown, unknown]>("pairs/any")
      .mapValues((value) => (value === "instances" ? [new Money(), new StatCounter([1, 3])] : value))
      .updateStateByKey<unknown>((values, last) => values.at(-1) ?? last, { name: "latest" })
      .foreachRDD(() => {});
  },
);
