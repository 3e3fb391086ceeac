// Shows which keys each stateful operator is called for. In the third batch, updateStateByKey visits a and b, and
// mapWithState only b.
//   millrace run examples/operators-side-by-side.ts --until-idle
import { defineJob, type State } from "millrace";

export default defineJob({ name: "operators-side-by-side" }, (ssc) => {
  const pairs = ssc.queueStream([["a"], ["a", "b"], ["b"]]).mapToPair((key) => [key, 1]);

  pairs
    .updateStateByKey<number>((ones, count = 0, { key, time }) => {
      console.log(`${time}: updateStateByKey called for ${key}`);
      return count + ones.length;
    })
    .print();

  pairs
    .mapWithState((key, one, state: State<number>) => {
      console.log(`${state.time}: mapWithState called for ${key}`);
      state.update((state.getOption() ?? 0) + (one ?? 0));
      return [key, state.get()];
    })
    .print();
});
