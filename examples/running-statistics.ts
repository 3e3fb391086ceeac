// Running statistics for each key, once with each stateful operator. Every batch prints both.
//   millrace run examples/running-statistics.ts --until-idle
import { defineJob, StatCounter, type State } from "millrace";

// prettier-ignore
const batches: [string, number][][] = [
  [["foo", 5], ["bar", 1]],
  [["foo", 1], ["foo", 99]],
  [["bar", 22], ["foo", 1]],
  [],
  [["foo", 1], ["bar", 1]],
];

export default defineJob({ name: "running-statistics" }, (ssc) => {
  const readings = ssc.queueStream(batches);

  // Emits every key in every batch.
  readings
    .updateStateByKey<StatCounter>((values, counter = new StatCounter()) => counter.merge(values), { name: "by-batch" })
    .print();

  // Emits once for each record. Two results for one key hold the same counter, so both show the end of the batch.
  readings
    .mapWithState(
      (key, value, state: State<StatCounter>) => {
        const counter = (state.getOption() ?? new StatCounter()).merge(value ?? []);
        state.update(counter);
        return [key, counter];
      },
      { name: "by-record" },
    )
    .print();
});
