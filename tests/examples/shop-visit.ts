import { expect } from "vitest";
import { until } from "../support/processes.js";

/** Gives the reply's JSON. A request with a body is a POST. */
export type Ask = (path: string, body?: object) => Promise<any>;

/** Uses the shop as its README does, and checks the revenue. `disturb` runs between two orders. */
export async function visitShop(ask: Ask, disturb: () => Promise<void> = async () => {}): Promise<void> {
  const shows = (expected: Record<string, number>) =>
    until(`the revenue is ${JSON.stringify(expected)}`, async () => {
      const totals: Record<string, number> = {};
      for (const { country, cents } of await ask("/revenue")) totals[country] = (totals[country] ?? 0) + cents;
      return Object.entries(expected).every(([country, cents]) => totals[country] === cents);
    });
  expect(await ask("/orders", { id: "early", customerId: 1, cents: 5 })).toEqual({
    error: expect.stringMatching(/no customer 1/),
  });
  expect(await ask("/customers", { country: "NL" })).toEqual({ id: 1, country: "NL" });
  const first = { id: "order-1", customerId: 1, cents: 1200 };
  expect(await ask("/orders", first)).toEqual({ id: "order-1" });
  await shows({ NL: 1200 });

  await disturb();
  await ask("/customers", { country: "JP" });
  for (const order of [
    first,
    { id: "order-2", customerId: 2, cents: 70 },
    { id: "order-3", customerId: 1, cents: 300 },
  ])
    expect(await ask("/orders", order)).toEqual({ id: order.id });
  await shows({ NL: 1500, JP: 70 });
  const rows = await ask("/revenue");
  expect(rows.reduce((sum, { orders }) => sum + orders, 0)).toBe(3);
  expect(rows.map(({ minute }) => Date.parse(minute) % 60_000)).toEqual(rows.map(() => 0));
}
