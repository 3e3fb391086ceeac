import { runLoop } from "./run-loop.js";

const sums = new Map<string, number>();

runLoop(sums, (text) => {
  let records = 0;
  // Fields are cut straight from the file's text, which spares a string for each line and an array of them.
  for (let start = 0; start < text.length; records++) {
    const comma = text.indexOf(",", start);
    const end = text.indexOf("\n", comma);
    const key = text.slice(start, comma);
    sums.set(key, (sums.get(key) ?? 0) + Number(text.slice(comma + 1, end)));
    start = end + 1;
  }
  return records;
});
