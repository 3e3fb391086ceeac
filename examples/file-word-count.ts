// Counts every word of every file in a folder, for all time.
//   millrace run examples/file-word-count.ts --param input=./books
import { defineJob, seconds } from "millrace";

export default defineJob(
  {
    name: "file-word-count",
    batchInterval: seconds(2),
    params: {
      input: { description: "the folder to watch" },
      separator: { description: "a regular expression for what lies between words", default: " " },
    },
  },
  (ssc, params) => {
    const separator = new RegExp(params.separator);
    ssc
      .textFileStream(params.input)
      .flatMap((line) => line.split(separator))
      .map((word) => [word, 1])
      .reduceByKey((a, b) => a + b)
      .updateStateByKey<number>((counts, total = 0) => counts.reduce((a, b) => a + b, total), { name: "counts" })
      .print();
  },
);
