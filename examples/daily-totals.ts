// Each shop's sales for each local day, as they grow. The input has lines such as
//   {"shop": "north", "cents": 1200, "at": "2025-03-30T10:00:00Z"}
//   millrace run examples/daily-totals.ts --param input=./sales --param timeZone=America/New_York
import { calendar, defineJob, hours, minutes } from "millrace";

interface Sale {
  shop: string;
  cents: number;
  at: string;
}

export default defineJob(
  {
    name: "daily-totals",
    params: {
      input: { description: "a folder of sales" },
      timeZone: { description: "whose midnight ends a day", default: "Europe/Berlin" },
    },
  },
  (ssc, { input, timeZone }) => {
    // Sweden writes a date as 2025-03-30.
    const dates = new Intl.DateTimeFormat("sv-SE", { timeZone });
    ssc
      .textFileStream(input)
      .map((line) => JSON.parse(line) as Sale)
      .withEventTime((sale) => sale.at, { name: "sales", maxDelay: minutes(5), idleAfter: minutes(5) })
      .map((sale) => [sale.shop, sale.cents])
      // A till that was offline overnight still corrects yesterday's total.
      .windowBy(calendar("day", { timeZone }), { name: "days", emit: "updates", allowedLateness: hours(24) })
      .reduce((a, b) => a + b)
      .map(([shop, { start, value, closed }]) => ({ day: dates.format(start), shop, cents: value, closed }))
      .foreachRDD((totals) => totals.foreach((total) => console.log(JSON.stringify(total))));
  },
);
