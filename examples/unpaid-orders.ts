// Orders that got no payment within 15 minutes. Both inputs have lines such as
//   {"order": "A-1", "at": "2025-03-01T10:00:00Z"}
//   millrace run examples/unpaid-orders.ts --param orders=./orders --param payments=./payments
import { defineJob, minutes, seconds } from "millrace";

interface OrderEvent {
  order: string;
  at: string;
}

export default defineJob(
  {
    name: "unpaid-orders",
    params: { orders: { description: "a folder of orders" }, payments: { description: "a folder of payments" } },
  },
  (ssc, params) => {
    const read = (name: "orders" | "payments") =>
      ssc
        .textFileStream(params[name], { name })
        .map((line) => JSON.parse(line) as OrderEvent)
        // A join waits for its slower input. idleAfter lets it go on at a time when nobody pays.
        .withEventTime((event) => event.at, { name: `${name}-time`, maxDelay: seconds(30), idleAfter: minutes(1) })
        .map((event) => [event.order, event]);

    read("orders")
      .intervalJoin(read("payments"), { from: 0, to: minutes(15), type: "left", name: "awaiting-payment" })
      .flatMap(([, [order, payment]]) => (payment ? [] : [order]))
      .foreachRDD((unpaid) => unpaid.foreach((order) => console.log(JSON.stringify(order))));
  },
);
