// Runs generated cases on Spark and on Millrace, and compares them batch by batch.
import { isDeepStrictEqual } from "node:util";
import { Command, InvalidArgumentError } from "commander";
import type { Answer, Case } from "./cases.js";
import { generateCases } from "./generate.js";
import { answerOf } from "./outputs.js";
import { withDifferences, writeRecording } from "./recording.js";
import { runOnSpark } from "./spark.js";

function positive(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

async function agrees(each: Case, spark: Answer): Promise<boolean> {
  for (const restart of [false, true]) {
    const ours = await answerOf(each, { restart }).catch((error: unknown) => [String(error)]);
    if (isDeepStrictEqual(ours, spark)) continue;
    const at = [...spark, undefined].findIndex((line, index) => line !== ours[index]);
    console.log(`Case ${each.name} differs${restart ? " with restart" : ""}: ${JSON.stringify(each)}`);
    console.log(`  Spark:    ${JSON.stringify(spark[at])}\n  Millrace: ${JSON.stringify(ours[at])}`);
    return false;
  }
  return true;
}

const options = new Command("npm run conformance --")
  .option("--seed <number>", "chooses the cases", positive, 1)
  .option("--cases <count>", "how many to generate", positive, 600)
  .option("--record", "keep Spark's answers for `npm test` to replay")
  .parse()
  .opts<{ seed: number; cases: number; record?: true }>();

const generated = generateCases(options.seed, options.cases);
const spark = runOnSpark(withDifferences(generated));
if (options.record) writeRecording(options.seed, generated, spark);

let agreeing = 0;
for (const [index, each] of generated.entries()) if (await agrees(each, spark.answers[index]!)) agreeing++;
console.log(`${agreeing} of ${generated.length} cases agree with Spark ${spark.version} (seed ${options.seed}).`);
process.exitCode = agreeing === generated.length ? 0 : 1;
