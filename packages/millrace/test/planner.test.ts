import { buildGraph } from "@millrace/api";
import { batchNodes, checkAgreement, fingerprint, staticNodes, type Step } from "@millrace/shared";
import { expect, it } from "vitest";
import { NodeSchedule } from "../../driver/src/planner/node-schedule.js";
import { planStages } from "../../driver/src/planner/plan-stages.js";
import { defineJob, type DStream, type StreamingContext } from "../src/index.js";
import { add, range, total } from "./both-ways.js";

type Build = (stream: DStream<[string, number]>, ssc: StreamingContext) => DStream<unknown>;

function graphOf(build: Build) {
  const job = defineJob({ name: "plan" }, (ssc) => build(ssc.queueStream<[string, number]>([]), ssc).print());
  return buildGraph(job, { params: {} });
}

function plan(build: Build, executors = 3) {
  const graph = graphOf(build);
  const nodes = staticNodes(graph);
  const { stages, transforms } = planStages({
    ...{ graph, nodes, schedule: new NodeSchedule(graph, nodes, 0), time: 1000, executors },
    owners: range(6).map((shard) => shard % executors),
    splitsOf: () => range(4),
    panesOf: () => [],
    lastEmissionOf: () => 0,
  });
  return { stages, nodes: batchNodes(graph, 1000, transforms).nodes };
}

/** A line for each stage. `send` crosses the network, and `keep` hands records on within their partition. */
function outline(build: Build): string[] {
  const { stages, nodes } = plan(build);
  const show = (steps: readonly Step[]): string => {
    const texts = steps.map((step) => {
      if (step.kind === "apply") return `${nodes[step.node]!.label} ${show(step.next)}`;
      return step.kind === "shuffle" ? `${step.local ? "keep" : "send"}:${step.stage}` : step.kind;
    });
    return texts.length === 1 ? texts[0]! : `(${texts.join(" | ")})`;
  };
  return stages.map((stage) => `${nodes[stage.node]!.label} ${show([...stage.records, ...stage.snapshots])}`);
}

it("fuses narrow operators, and those in a transform, into the stage that feeds them", () => {
  const stages = outline((stream) =>
    stream
      .filter(Boolean)
      .transform((rdd) => rdd.flatMap((pair) => [pair]).mapValues(Number))
      .reduceByKey(add)
      .map(String),
  );
  expect(stages).toEqual(["queueStream filter flatMap mapValues send:1", "reduceByKey map output"]);
});

it("does not shuffle again what is partitioned by key", () => {
  const build: Build = (stream) => {
    const counts = stream.reduceByKey(add);
    return counts.mapValues(Number).filter(Boolean).updateStateByKey(total).cogroup(counts);
  };
  expect(outline(build)).toEqual([
    "queueStream send:1",
    "reduceByKey (mapValues filter keep:2 | keep:3)",
    "updateStateByKey keep:3",
    "cogroup output",
  ]);
  expect(plan(build).stages.map(({ waitsFor }) => waitsFor)).toEqual([[], [0], [], []]);
});

it.each<[string, (stream: DStream<[string, number]>) => DStream<[string, number]>]>([
  ["map", (stream) => stream.map((pair) => pair)],
  ["mapPartitions", (stream) => stream.mapPartitions((pairs) => pairs)],
  ["mapWithState", (stream) => stream.mapWithState((key) => [key, 1])],
])("shuffles again after %s, which may change keys", (label, step) => {
  const stages = outline((stream) => step(stream.reduceByKey(add)).reduceByKey(add));
  expect(stages.at(-2)).toMatch(new RegExp(`${label} send:\\d$`));
});

it("branches where a stream has several readers", () => {
  const stages = outline((stream) => {
    const parsed = stream.mapValues(Number);
    return parsed.keys().union(parsed.window(2000).values());
  });
  expect(stages).toEqual(["queueStream mapValues (keys output | values output | pane)"]);
});

it("spreads sources, joins and windows over all executors, in tasks that do not depend on their number", () => {
  const build: Build = (stream) => stream.reduceByKeyAndWindow(add, 2000).transform((rdd) => rdd.join(rdd).distinct());
  const placed = plan(build, 3).stages.map(({ tasks }) => new Set(tasks.map(({ executor }) => executor)).size);
  expect(placed).toEqual([3, 3, 3, 3, 3]);
  const unplaced = (executors: number) =>
    JSON.stringify(plan(build, executors).stages, (name, value) => (name === "executor" ? undefined : value));
  expect(unplaced(3)).toBe(unplaced(1));
});

it.each<[string, (variant: number) => Build]>([
  ["filter", (variant) => (stream) => (variant === 1 ? stream.filter(Boolean) : stream.map(String))],
  ["window", (variant) => (stream) => stream.window(variant * 2000)],
  ["updateStateByKey", (variant) => (stream) => stream.updateStateByKey(total, { ttl: variant })],
  [
    "updateStateByKey",
    (variant) => (stream) => stream.updateStateByKey(total, { initialState: range(variant).map((n) => [`${n}`, n]) }),
  ],
])("names the %s at which two processes' graphs differ", (label, variants) => {
  const [ours, same, other] = [1, 1, 2].map((variant) => graphOf(variants(variant)));
  const check = (theirs = same!) => checkAgreement(ours!, staticNodes(ours!), fingerprint(theirs, staticNodes(theirs)));
  check();
  expect(() => check(other)).toThrow(new RegExp(`different graphs, from ${label} at .*planner.test.ts:\\d+`));
});
