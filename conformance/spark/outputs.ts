// Turns each batch of a case into a line, as Outputs.java does.
import { StatCounter, type DStream, type RDD } from "millrace";
import { runBatches, type RunBatchesOptions } from "millrace/testing";
import type { Answer } from "../peer.js";
import type { Case, Pair } from "./cases.js";
import { add, ascending, code } from "./functions.js";
import { buildPipeline } from "./pipeline.js";

const INTERVAL_MS = 1000;

/** Runs a case on Millrace, in this process. Runs must not overlap, since a case may take over standard output. */
export async function answerOf(each: Case, options: RunBatchesOptions = {}): Promise<Answer> {
  const lines: string[] = [];
  const run = (): Promise<unknown> =>
    runBatches(
      [],
      (unused, ssc) => {
        attach(each, buildPipeline(ssc, each, INTERVAL_MS), (time, text) =>
          lines.push(`${time / INTERVAL_MS}:${text}`),
        );
        return unused;
      },
      { ...options, batches: each.batches },
    );
  if (each.output !== "print") return run().then(() => lines);
  // `print` shows a batch in one write, once it is committed.
  const printed = await capturingStdout(run);
  return lines.map((line, index) => line + printed[index]);
}

function attach({ output }: Case, stream: DStream<Pair>, record: (time: number, text: string) => void): void {
  const visited: number[] = [];
  if (output === "print") stream.transform((rdd) => rdd.sortBy(code)).print(3);
  if (output === "foreachPartition") stream.foreachPartition((pairs) => visited.push(...pairs.map(code)));
  const describe: Record<Case["output"], (rdd: RDD<Pair>) => string | Promise<string>> = {
    collect: async (rdd) => ascending(await rdd.map(code).collect()).join(),
    foreachPartition: () => ascending(visited.splice(0)).join(),
    print: () => "",
    actions: (rdd) => actions(rdd.map(code).sortBy((number) => number)),
  };
  stream.foreachRDD(async (rdd, { time }) => record(time, await describe[output](rdd)));
}

async function actions(codes: RDD<number>): Promise<string> {
  const counters = [new StatCounter(), new StatCounter()] as const;
  await codes.foreach((number) => counters[number % 2]!.merge(number));
  const stats = counters[0].merge(counters[1]);
  const always = [codes.count(), codes.isEmpty(), codes.take(2), codes.top(2)];
  const ifAny = stats.count === 0 ? [] : [codes.first(), codes.reduce(add), codes.min(), codes.max()];
  return [...(await Promise.all([...always, ...ifAny])), stats].join(" ");
}

async function capturingStdout(work: () => Promise<unknown>): Promise<string[]> {
  const writes: string[] = [];
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = (text) => writes.push(String(text)) > 0;
  try {
    await work();
    return writes;
  } finally {
    process.stdout.write = write;
  }
}
