import { hasFullSize } from "../cases.js";
import { ENGINE_TITLES, type EngineName } from "../engines/engine.js";
import type { Results } from "../results.js";
import { table, times } from "./markdown.js";
import { lookupIn } from "./measures.js";

/** The workloads that the README shows, under names that need no knowledge of the benchmark. */
const WORKLOAD_TITLES = {
  "sparse-1m": "Running sums, 1 million keys",
  "sparse-10m": "Running sums, 10 million keys",
  objects: "`StatCounter` state",
  dense: "`updateStateByKey` over 1 million keys",
  words: "Word count",
  logs: "Log analyzer",
};

const PEERS: readonly EngineName[] = ["spark", "structured", "flink"];

/** The README's table of Millrace's throughput over each peer's. Like the targets, it counts only full-size runs. */
export function ratioTable(all: Results): string {
  const of = lookupIn({ ...all, results: all.results.filter((result) => hasFullSize(result.case, result.shape)) });
  const rows = Object.entries(WORKLOAD_TITLES).map(([name, title]) => [
    title,
    ...PEERS.map((peer) => times(of(name).rateOver(of(name, peer)))),
  ]);
  return table([["Workload", ...PEERS.map((peer) => ENGINE_TITLES[peer])], ...rows]);
}
