// Counts the words that a TCP server sends. Start one with `nc -lk 9999`, then:
//   millrace run examples/socket-word-count.ts
//
// updateStateByKey calls its function for every key in every batch, so the work grows with the state. Two cures:
//   --param skipIdle=true   calls it only for keys that have records
//   --param ttl=10000       drops a key that has had no record for 10 s
import { defineJob, seconds } from "millrace";

export default defineJob(
  {
    name: "socket-word-count",
    batchInterval: seconds(2),
    params: {
      host: { default: "127.0.0.1" },
      port: { default: 9999 },
      skipIdle: { description: "leave keys without records alone", default: false },
      ttl: { description: "milliseconds after which an idle word is forgotten; 0 for never", default: 0 },
    },
  },
  (ssc, params) => {
    ssc
      .socketTextStream(params.host, params.port)
      .flatMap((line) => line.split(" "))
      .map((word) => [word, 1])
      .updateStateByKey<number>(
        (ones, total = 0, { key, time }) => {
          console.log(`${time}: update of ${key} with ${ones.length} values`);
          return total + ones.length;
        },
        { name: "counts", skipIdle: params.skipIdle, ttl: params.ttl || undefined },
      )
      .print();
  },
);
