// Runs generated cases on Spark or Flink and on Millrace, and compares them batch by batch.
import { Command, InvalidArgumentError, Option } from "commander";
import { flink } from "./flink/peer.js";
import { runOnPeer } from "./java.js";
import { disagreement, type Named, type Peer } from "./peer.js";
import { withDifferences, writeRecording } from "./recording.js";
import { spark } from "./spark/peer.js";

const peers: Record<string, Peer<Named>> = { flink, spark };

function positive(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

const options = new Command("npm run conformance --")
  .addOption(new Option("--peer <name>", "compare with this one alone").choices(Object.keys(peers)))
  .option("--seed <number>", "chooses the cases", positive, 1)
  .option("--cases <count>", "how many to generate for each peer", positive)
  .option("--record", "keep the peer's answers for `npm test` to replay")
  .parse()
  .opts<{ peer?: string; seed: number; cases?: number; record?: true }>();

for (const peer of options.peer ? [peers[options.peer]!] : Object.values(peers)) {
  const generated = peer.generate(options.seed, options.cases ?? peer.count);
  const results = runOnPeer(peer, withDifferences(peer, generated));
  if (options.record) writeRecording(peer, options.seed, generated, results);

  let agreeing = 0;
  for (const [index, each] of generated.entries()) {
    const expected = results.answers[index]!;
    const found =
      (await disagreement(peer, each, expected)) ?? (await disagreement(peer, each, expected, { restart: true }));
    if (found === undefined) agreeing++;
    else console.log(found);
  }
  const engine = `${peer.name} ${results.version}`;
  console.log(`${agreeing} of ${generated.length} cases agree with ${engine} (seed ${options.seed}).`);
  if (agreeing < generated.length) process.exitCode = 1;
}
