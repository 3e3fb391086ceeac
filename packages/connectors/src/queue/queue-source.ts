import { MillraceError, preview, type Source, type SourceRange } from "@millrace/shared";

const positionKey = "next";
const recordsPerChunk = 4096;

/** One item of `batches` in each batch, then empty batches. Every process has the array, so a split is an index. */
export function queueSource<T>(batches: readonly (readonly T[])[]): Source<T> {
  checkBatches(batches);
  const source: Source<T, number, number> = {
    kind: "queueStream",
    // A queue is known by how it begins, so that it is still the same one after more items are added.
    address: preview(batches.find((batch) => batch.length > 0)),
    open: () => ({
      plan({ positions }): SourceRange<number, number> {
        const next = positions.get(positionKey) ?? 0;
        const batch = batches[next];
        if (batch === undefined) return { splits: [], advance: [], bytes: 0, drained: true };
        return {
          splits: batch.length === 0 ? [] : [next],
          advance: [[positionKey, next + 1]],
          // An item cannot be made smaller, so its size is of no use to backpressure.
          bytes: 0,
          drained: next + 1 === batches.length,
        };
      },
    }),
    *read(index) {
      const batch = batches[index];
      if (batch === undefined) {
        throw new MillraceError(
          "input",
          `queueStream was to deliver item ${index + 1}, but its array has ${batches.length}. ` +
            `Build the same array in every process and on every run.`,
        );
      }
      for (let at = 0; at < batch.length; at += recordsPerChunk) yield batch.slice(at, at + recordsPerChunk);
    },
  };
  return source;
}

function checkBatches(batches: unknown): void {
  const shape = `queueStream takes an array with one array of records for each batch, such as [["a"], ["a", "b"]]`;
  if (!Array.isArray(batches)) throw new MillraceError("usage", `${shape}.`);
  const wrong = batches.findIndex((batch) => !Array.isArray(batch));
  if (wrong >= 0) throw new MillraceError("usage", `${shape}, but item ${wrong + 1} is not an array.`);
}
