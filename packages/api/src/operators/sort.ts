import type { Fold, Node, Origin } from "@millrace/shared";
import type { Untyped } from "../arguments.js";
import { naturalOrder } from "./aggregates.js";
import { fold, perPartition, perRecord, repartition, union } from "./records.js";

/** A sort key with the record's place in the input, which breaks ties. */
type Rank = readonly [key: unknown, partition: number, position: number];
type Ranked = readonly [rank: Rank, record: unknown];
type Sample = readonly [rank: Rank, weight: number];
/** What is sent to one partition: the bounds between the ranges, or a record. */
type Addressed = readonly [to: number, content: { readonly bounds: Rank[] } | Ranked];

/** Fixed, since a result must not depend on the cluster. */
const RANGES = 16;
const SAMPLES_PER_PARTITION = 8 * RANGES;

/**
 * Cuts the records into ranges by a sample of their keys, and sorts each range as one partition. Equal records keep
 * their order. The bounds of the ranges are known only once all samples are in, and a stage cannot wait for its own
 * output. So the records are first shuffled anywhere, together with the bounds, and then once more to their ranges.
 */
export function sortBy(origin: Origin, parent: Node, sortKey: Untyped, ascending: boolean): Node {
  const compare = (a: Rank, b: Rank): number =>
    (ascending ? naturalOrder(a[0], b[0]) : naturalOrder(b[0], a[0])) || a[1] - b[1] || a[2] - b[2];
  const each = <In>(node: Node, fn: (records: In[]) => unknown[]): Node => perPartition(origin, node, fn as Untyped);
  const send = (node: Node): Node => repartition(origin, node, RANGES, (message) => (message as Addressed)[0]);

  const keyed = perRecord("map", origin, parent, (record) => [sortKey(record), record]);
  const ranked = fold(origin, keyed, ranking);
  const bounds = each(repartition(origin, each(ranked, sample), 1), (samples: Sample[]): Addressed[] => {
    const found = boundsOf(samples.sort((a, b) => compare(a[0], b[0])));
    return Array.from({ length: RANGES }, (_, to) => [to, { bounds: found }]);
  });
  // A union keeps its order, so each partition gets the bounds before any record.
  const ranges = each(send(union(origin, [bounds, ranked])), (messages: Addressed[]): Addressed[] => {
    let known: Rank[] = [];
    return messages.flatMap(([, content]): Addressed[] => {
      if (!("bounds" in content))
        return [[known.findLastIndex((bound) => compare(bound, content[0]) <= 0) + 1, content]];
      known = content.bounds;
      return [];
    });
  });
  const sort = (messages: (readonly [number, Ranked])[]): unknown[] =>
    messages.sort(([, a], [, b]) => compare(a[0], b[0])).map(([, [, record]]) => record);
  return Object.assign(each(send(ranges), sort), { inOnePlace: each(ranked, sort) });
}

function ranking(): Fold {
  const keyed: unknown[] = [];
  return {
    add: (pair) => keyed.push(pair),
    finish: ({ partition }) =>
      (keyed as [unknown, unknown][]).map(([key, record], position): Addressed => [
        (partition + position) % RANGES,
        [[key, partition, position], record],
      ]),
  };
}

function sample(messages: (readonly [number, Ranked])[]): Sample[] {
  const count = Math.min(messages.length, SAMPLES_PER_PARTITION);
  const weight = messages.length / count;
  return Array.from({ length: count }, (_, index) => [messages[Math.floor(index * weight)]![1][0], weight]);
}

/** The first rank of each range but the first, so that the ranges weigh about the same. */
function boundsOf(sorted: readonly Sample[]): Rank[] {
  const share = sorted.reduce((sum, [, weight]) => sum + weight, 0) / RANGES;
  const bounds: Rank[] = [];
  let passed = 0;
  for (const [rank, weight] of sorted) {
    if (passed >= share * (bounds.length + 1) && bounds.length < RANGES - 1) bounds.push(rank);
    passed += weight;
  }
  return bounds;
}
