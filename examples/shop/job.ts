// Each country's revenue for each minute. Orders come from the web server, and customers from PostgreSQL.
import { defineJob, hours, listState, minutes, seconds, tumbling, valueState } from "millrace";
import { postgresSink, postgresSource } from "millrace/postgres";

export interface Order {
  customerId: number;
  cents: number;
  at: number;
}

interface Customer {
  id: number;
  country: string;
}

type News = [customerId: number, { cents: number } | { country: string }];

export default defineJob({ name: "shop", params: { url: { description: "the shop's database" } } }, (ssc, { url }) => {
  const timing = { maxDelay: seconds(5), idleAfter: seconds(5) };
  const orders = ssc
    .inbox<Order>("orders")
    .withEventTime((order) => order.at, { name: "order-times", ...timing })
    .map(({ customerId, cents }): News => [customerId, { cents }]);

  // A delete has no row, so the late orders of a deleted customer still count for their last country.
  const customers = ssc
    .stream(postgresSource<Customer>({ url, tables: "customers" }), { name: "customers" })
    .withEventTime((change) => change.time, { name: "customer-times", ...timing })
    .flatMap(({ row }): News[] => (row ? [[row.id, { country: row.country }]] : []));

  // A new customer's first order can get here before the customer does. It then waits, and counts when they arrive.
  const sales = customers.union(orders).process({
    name: "countries",
    state: { country: valueState<string>(), waiting: listState<number>() },
    onRecord(_id, news, { state }): [country: string, cents: number][] {
      if ("country" in news) state.country.set(news.country);
      else state.waiting.append(news.cents);
      const country = state.country.get();
      if (country === undefined) return [];
      const ready = [...state.waiting];
      state.waiting.clear();
      return ready.map((cents) => [country, cents]);
    },
  });

  sales
    .mapValues((cents) => ({ orders: 1, cents }))
    .windowBy(tumbling(minutes(1)), { name: "minutes", emit: "updates", allowedLateness: hours(1) })
    .reduce((a, b) => ({ orders: a.orders + b.orders, cents: a.cents + b.cents }))
    .map(([country, { start, value }]) => [[country, start], value])
    .writeTo(postgresSink({ url, table: "revenue", key: ["country", "minute"] }));
});
