import { parseAccessLog } from "millrace";
import { defineFedJob } from "./fed-job.js";
import { add, total } from "./pairs.js";

type Sizes = Record<"count" | "bytes" | "min" | "max", number>;

export default defineFedJob((lines, ssc) => {
  const requests = lines
    .map((line) => parseAccessLog(line))
    .filter((request) => request !== undefined)
    .cache();

  const sizes = ssc.variable("content-sizes", { count: 0, bytes: 0, min: Infinity, max: 0 });
  requests
    .map(({ contentSize }) => ({ count: 1, bytes: contentSize, min: contentSize, max: contentSize }))
    .reduce(mergeSizes)
    .foreachRDD(async (rdd) => {
      sizes.value = (await rdd.collect()).reduce(mergeSizes, sizes.value);
      const { count, bytes, min, max } = sizes.value;
      // A variable cannot be exported, so the last of these lines joins the final state.
      console.log(`variable ${JSON.stringify({ key: "sizes", value: [count, bytes, min, max] })}`);
    });

  requests
    .map((request) => [request.responseCode, 1])
    .reduceByKey(add)
    .updateStateByKey<number>(total, { name: "response-codes" })
    .foreachRDD(async (rdd) => console.log(`codes ${(await rdd.collect()).join(" ")}`));

  requests
    .map((request) => [request.endpoint, 1])
    .reduceByKey(add)
    .updateStateByKey<number>(total, { name: "endpoints", skipIdle: true })
    .top(10, (a, b) => a[1] - b[1])
    .foreachRDD(async (rdd) => console.log(`endpoints ${(await rdd.collect()).join(" ")}`));

  return requests
    .map((request) => [request.ipAddress, 1])
    .reduceByKey(add)
    .updateStateByKey<number>(total, { name: "clients", skipIdle: true })
    .filter(([, count]) => count > 10);
});

function mergeSizes(a: Sizes, b: Sizes): Sizes {
  return {
    count: a.count + b.count,
    bytes: a.bytes + b.bytes,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}
