import { asBuffer } from "@millrace/codec";
import { operatorFailure, sinkBatchOf, type Dispatch, type Output, type Receipts } from "@millrace/shared";

/** Completes a batch of a sink, given what each executor answered when it had written its partitions. */
export async function commitSink(
  output: Output & { kind: "sink" },
  answers: readonly Uint8Array[],
  dispatch: Dispatch,
): Promise<void> {
  const receipts = answers
    .flatMap((answer) => JSON.parse(asBuffer(answer).toString()) as Receipts)
    .sort((a, b) => a.partition - b.partition)
    .map(({ receipt }) => receipt);
  try {
    await output.sink.commit?.(receipts, sinkBatchOf(output.name, dispatch));
  } catch (thrown) {
    throw operatorFailure(output, thrown);
  }
}
