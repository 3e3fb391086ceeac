import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { differingCases, type Answer, type Case } from "./cases.js";
import { generateCases } from "./generate.js";
import type { SparkResults } from "./spark.js";

/** The first line of the file. Each further line is Spark's answer to one case. */
interface Header extends Omit<SparkResults, "answers"> {
  readonly seed: number;
  readonly count: number;
  /** The cases are not stored, so this shows that the generator still makes the ones that Spark ran. */
  readonly digest: string;
}

export interface Recording extends Pick<SparkResults, "probes"> {
  readonly seed: number;
  readonly generated: readonly Case[];
  answerTo(each: Case): Answer;
}

const file = new URL("spark-answers.jsonl", import.meta.url);

/** All that Spark is asked: the generated cases, then those that differ on purpose. */
export function withDifferences(generated: readonly Case[]): Case[] {
  return [...generated, ...Object.values(differingCases)];
}

export function writeRecording(seed: number, generated: readonly Case[], results: SparkResults): void {
  const { version, probes, answers } = results;
  const header: Header = { version, seed, count: generated.length, digest: digestOf(generated), probes };
  writeFileSync(file, [header, ...answers].map((line) => `${JSON.stringify(line)}\n`).join(""));
}

export function readRecording(): Recording {
  const lines = readFileSync(file, "utf8").trimEnd().split("\n");
  const [header, ...answers] = lines.map((line): unknown => JSON.parse(line)) as [Header, ...Answer[]];
  const generated = generateCases(header.seed, header.count);
  if (digestOf(generated) !== header.digest) {
    throw new Error("The cases have changed since Spark ran them. Run `npm run conformance -- --record`.");
  }
  const byCase = new Map(withDifferences(generated).map((each, index) => [each, answers[index]!]));
  return { seed: header.seed, generated, probes: header.probes, answerTo: (each) => byCase.get(each)! };
}

function digestOf(generated: readonly Case[]): string {
  return createHash("sha256")
    .update(JSON.stringify(withDifferences(generated)))
    .digest("hex");
}
