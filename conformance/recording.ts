import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import type { Answer, Named, Peer, PeerResults } from "./peer.js";

/** The first line of the file. Each further line is the peer's answer to one case. */
interface Header extends Omit<PeerResults, "answers"> {
  readonly seed: number;
  readonly count: number;
  /** The cases are not stored, so this shows that the generator still makes the ones that the peer ran. */
  readonly digest: string;
}

export interface Recording<Case> extends Pick<PeerResults, "probes"> {
  readonly seed: number;
  readonly generated: readonly Case[];
  answerTo(each: Case): Answer;
}

const FILE = "answers.jsonl";

/** All that a peer is asked: the generated cases, then those that differ on purpose. */
export function withDifferences<Case extends Named>(peer: Peer<Case>, generated: readonly Case[]): Case[] {
  return [...generated, ...peer.differing];
}

export function writeRecording<Case extends Named>(
  peer: Peer<Case>,
  seed: number,
  generated: readonly Case[],
  { version, probes, answers }: PeerResults,
): void {
  const digest = digestOf(withDifferences(peer, generated));
  const header: Header = { version, seed, count: generated.length, digest, probes };
  writeFileSync(new URL(FILE, peer.folder), [header, ...answers].map((line) => `${JSON.stringify(line)}\n`).join(""));
}

export function readRecording<Case extends Named>(peer: Peer<Case>): Recording<Case> {
  const lines = readFileSync(new URL(FILE, peer.folder), "utf8").trimEnd().split("\n");
  const [header, ...answers] = lines.map((line): unknown => JSON.parse(line)) as [Header, ...Answer[]];
  const generated = peer.generate(header.seed, header.count);
  const asked = withDifferences(peer, generated);
  if (digestOf(asked) !== header.digest) {
    const cure = `npm run conformance -- --peer ${peer.name.toLowerCase()} --record`;
    throw new Error(`The cases have changed since ${peer.name} ran them. Run \`${cure}\`.`);
  }
  const byCase = new Map(asked.map((each, index) => [each, answers[index]!]));
  return { seed: header.seed, generated, probes: header.probes, answerTo: (each) => byCase.get(each)! };
}

function digestOf(cases: readonly Named[]): string {
  return createHash("sha256").update(JSON.stringify(cases)).digest("hex");
}
