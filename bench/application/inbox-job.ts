// Adds up what is sent to it, by shop.
import { defineJob } from "millrace";

export default defineJob({ name: "sends" }, (ssc) => {
  ssc
    .inbox<{ shop: string; cents: number }>("orders")
    .map((order) => [order.shop, order.cents])
    .reduceByKey((a, b) => a + b)
    .updateStateByKey<number>(([cents = 0], total = 0) => total + cents, { name: "totals", skipIdle: true })
    .changes()
    .foreachPartition(() => {});
});
