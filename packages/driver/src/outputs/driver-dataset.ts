import { EncodedKey } from "@millrace/codec";
import {
  asPair,
  foldResults,
  operatorFailure,
  preview,
  promiseReturned,
  toRecords,
  type Dataset,
  type Node,
  type NodeOf,
} from "@millrace/shared";

type Chunks = AsyncIterable<unknown[]>;

/**
 * Evaluates operators that were built inside `foreachRDD`. Their functions exist only on the driver, so they run here.
 * `remote` has the records of `root`, the RDD that `foreachRDD` was given. They are treated as one partition, and pass
 * through chunk by chunk. Only keyed operators, and those that take a whole partition, keep more than a chunk in memory.
 */
export function driverDataset(node: Node, root: Node, remote: Dataset): Dataset {
  if (node === root) return remote;
  if (node.kind === "fold" && node.inOnePlace) return driverDataset(node.inOnePlace, root, remote);
  if (node.kind === "union" && node.parents.length === 1) return driverDataset(node.parents[0]!, root, remote);
  const chunksOf = (parent: Node): Chunks => driverDataset(parent, root, remote).chunks();
  return { count: undefined, chunks: () => evaluate(node, node.parents.map(chunksOf)) };
}

async function* evaluate(node: Node, parents: readonly Chunks[]): Chunks {
  switch (node.kind) {
    case "items":
      return yield [...node.items];
    case "union":
    case "repartition":
      for (const parent of parents) yield* parent;
      return;
    case "map":
    case "filter":
    case "flatMap":
      for await (const chunk of parents[0]!) {
        const results: unknown[] = [];
        each(node, chunk, (record) => applyTo(node, record, results));
        yield results;
      }
      return;
    case "fold": {
      const fold = node.start();
      for await (const chunk of parents[0]!) each(node, chunk, (record) => fold.add(record));
      const recordFailed = (record: unknown, thrown: unknown): never => fail(node, record, thrown);
      return yield await foldResults(node, fold, { partition: 0, recordFailed, pause: () => Promise.resolve() });
    }
    case "combine":
      return yield await byKey(node, parents, (held, value) =>
        held ? node.mergeValue(held[1], value) : node.create(value),
      );
    case "group":
      return yield await byKey(node, parents, (held, value, input) => {
        const groups = (held?.[1] ?? parents.map(() => [])) as unknown[][];
        groups[input]!.push(value);
        return groups;
      });
    default:
      throw new Error(`An RDD cannot be built from a ${node.kind}.`);
  }
}

function applyTo(node: NodeOf<"map" | "filter" | "flatMap">, record: unknown, results: unknown[]): void {
  const { fn } = node;
  const result = fn(record);
  if (result instanceof Promise) throw promiseReturned(result);
  if (node.kind === "map") results.push(result);
  else if (node.kind === "flatMap") for (const item of toRecords(result)) results.push(item);
  else if (result) results.push(record);
}

type Pair = readonly [key: unknown, value: unknown];

async function byKey(
  node: Node,
  parents: readonly Chunks[],
  merge: (held: Pair | undefined, value: unknown, input: number) => unknown,
): Promise<Pair[]> {
  const encoded = new EncodedKey();
  const pairs = new Map<string, Pair>();
  for (const [input, parent] of parents.entries()) {
    for await (const chunk of parent) {
      each(node, chunk, (record) => {
        const [key, value] = asPair(record);
        encoded.set(key);
        const identity = encoded.bytes.toString("latin1", 0, encoded.length);
        const merged = merge(pairs.get(identity), value, input);
        if (merged instanceof Promise) throw promiseReturned(merged);
        pairs.set(identity, [key, merged]);
      });
    }
  }
  return [...pairs.values()];
}

function each(node: Node, chunk: readonly unknown[], visit: (record: unknown) => void): void {
  for (const record of chunk) {
    try {
      visit(record);
    } catch (thrown) {
      fail(node, record, thrown);
    }
  }
}

function fail(node: Node, record: unknown, thrown: unknown): never {
  throw operatorFailure(node, thrown, `the record ${preview(record)}`);
}
