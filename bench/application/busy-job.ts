// Every batch counts 500,000 records over a million keys, in tasks of about the size that a file's splits have.
import { defineJob, type Source } from "millrace";

const [SPLITS, SPLIT_RECORDS, CHUNK_RECORDS, KEYS] = [10, 50_000, 5_000, 1_000_000];

const keys: Source<string, number, number> = {
  kind: "keys",
  open: () => ({
    plan({ positions }) {
      const next = positions.get("next") ?? 0;
      const splits = Array.from({ length: SPLITS }, (_, index) => next + index * SPLIT_RECORDS);
      return { splits, advance: [["next", next + SPLITS * SPLIT_RECORDS]], bytes: SPLITS << 20, drained: true };
    },
  }),
  *read(start) {
    for (let first = start; first < start + SPLIT_RECORDS; first += CHUNK_RECORDS)
      yield Array.from({ length: CHUNK_RECORDS }, (_, index) => `key-${((first + index) * 7919) % KEYS}`);
  },
};

export default defineJob({ name: "reads" }, (ssc) => {
  ssc
    .stream(keys)
    .map((key) => [key, 1])
    .mapWithState<number, void>((_, one = 0, count) => count.update((count.getOption() ?? 0) + one), { name: "counts" })
    .foreachPartition(() => {});
});
