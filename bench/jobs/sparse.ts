import { defineFedJob } from "./fed-job.js";

export default defineFedJob((lines) =>
  lines
    .map((line): [string, number] => {
      const comma = line.indexOf(",");
      return [line.slice(0, comma), Number(line.slice(comma + 1))];
    })
    .mapWithState<number, number>(
      (_key, value, state) => {
        const sum = (state.getOption() ?? 0) + value!;
        state.update(sum);
        return sum;
      },
      { name: "state" },
    ),
);
