// Statistics for all time over a folder of Apache or nginx access logs.
//   millrace run examples/log-analyzer.ts --param input=/var/log/apache2
import { defineJob, parseAccessLog, seconds } from "millrace";

type Sizes = Record<"count" | "bytes" | "min" | "max", number>;

const add = (a: number, b: number): number => a + b;
const total = (counts: number[], sum = 0): number => counts.reduce(add, sum);
const list = (pairs: [string | number, number][]): string => pairs.map(([key, n]) => `\n  ${n}\t${key}`).join("");

export default defineJob(
  { name: "log-analyzer", batchInterval: seconds(1), params: { input: { description: "a log, a folder or a glob" } } },
  (ssc, params) => {
    const lines = ssc.textFileStream(params.input).map((line) => parseAccessLog(line) ?? line);
    const requests = lines.filter((line) => typeof line !== "string").cache();

    // A variable lives on the driver and is committed with each batch, so it is right after a restart too.
    const sizes = ssc.variable("content-sizes", { count: 0, bytes: 0, min: Infinity, max: 0 });
    requests
      .map(({ contentSize }) => ({ count: 1, bytes: contentSize, min: contentSize, max: contentSize }))
      .reduce(mergeSizes)
      .foreachRDD(async (rdd, { time }) => {
        sizes.value = (await rdd.collect()).reduce(mergeSizes, sizes.value);
        const { count, bytes, min, max } = sizes.value;
        console.log(`\n=== ${new Date(time).toISOString()} ===\nRequests: ${count}`);
        if (count > 0)
          console.log(`Content size: total ${bytes}, average ${(bytes / count).toFixed(1)}, min ${min}, max ${max}`);
      });

    requests
      .map((request) => [request.responseCode, 1])
      .reduceByKey(add)
      .updateStateByKey<number>(total, { name: "response-codes" })
      .foreachRDD(async (rdd) => console.log(`Response codes:${list(await rdd.sortBy(([code]) => code).collect())}`));

    requests
      .map((request) => [request.ipAddress, 1])
      .reduceByKey(add)
      .updateStateByKey<number>(total, { name: "clients", skipIdle: true })
      .filter(([, count]) => count > 10)
      .foreachRDD(async (rdd) => {
        const busiest = await rdd.top(10, (a, b) => a[1] - b[1]);
        console.log(`Clients seen more than 10 times: ${await rdd.count()}${list(busiest)}`);
      });

    requests
      .map((request) => [request.endpoint, 1])
      .reduceByKey(add)
      .updateStateByKey<number>(total, { name: "endpoints", skipIdle: true })
      .top(10, (a, b) => a[1] - b[1])
      .foreachRDD(async (rdd) => console.log(`Top endpoints:${list(await rdd.collect())}`));

    const unparsed = ssc.variable("unparsed-lines", 0);
    lines
      .filter((line) => typeof line === "string")
      .foreachRDD(async (rdd) => {
        unparsed.value += await rdd.count();
        console.log(`Lines that did not parse: ${unparsed.value}`);
        for (const line of await rdd.take(3)) console.log(`  ${JSON.stringify(line.slice(0, 200))}`);
      });
  },
);

function mergeSizes(a: Sizes, b: Sizes): Sizes {
  return {
    count: a.count + b.count,
    bytes: a.bytes + b.bytes,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}
