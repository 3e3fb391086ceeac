import type { RunBatchesOptions } from "millrace/testing";

/** What an engine gave for one case: a line for each batch in which the case emitted, which starts with its number. */
export type Answer = readonly string[];

export interface Named {
  readonly name: string;
}

/** An engine that Millrace is compared with. */
export interface Peer<Case extends Named> {
  readonly name: string;
  /** Holds its `pom.xml`, its Java program in `src/`, and its recorded answers. */
  readonly folder: URL;
  readonly javaFlags: readonly string[];
  /** How many cases a run has, unless it asks for another number. */
  readonly count: number;
  /** The same seed and count give the same cases. */
  generate(seed: number, count: number): Case[];
  /** Cases in which Millrace differs on purpose. They are recorded for tests to look at, and are not compared. */
  readonly differing: readonly Case[];
  /** Runs a case on Millrace, in this process. */
  answerOf(each: Case, options?: RunBatchesOptions): Promise<Answer>;
}

/** What a peer's Java program writes. */
export interface PeerResults {
  readonly version: string;
  /** What the peer did in situations that a case cannot describe. */
  readonly probes: Readonly<Record<string, string>>;
  /** In the order of the cases. */
  readonly answers: readonly Answer[];
}

/** Runs a case on Millrace, and describes the first batch in which it does not give the peer's answer, if any. */
export async function disagreement<Case extends Named>(
  peer: Peer<Case>,
  each: Case,
  expected: Answer,
  options: RunBatchesOptions = {},
): Promise<string | undefined> {
  const ours = await peer.answerOf(each, options).catch((error: unknown) => [String(error)]);
  const at = [...expected, undefined].findIndex((line, index) => line !== ours[index]);
  if (at < 0) return undefined;
  return [
    `Case ${each.name} differs${options.restart ? " with restart" : ""}: ${JSON.stringify(each)}`,
    `  ${`${peer.name}:`.padEnd(9)} ${JSON.stringify(expected[at])}`,
    `  Millrace: ${JSON.stringify(ours[at])}`,
  ].join("\n");
}
