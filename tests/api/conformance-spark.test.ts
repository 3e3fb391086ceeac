// Replays Spark's recorded answers. `npm run conformance` asks Spark itself.
import { describe, expect, it } from "vitest";
import * as model from "../../conformance/spark/cases.js";
import { answerOf } from "../../conformance/spark/outputs.js";
import { readRecording } from "../../conformance/recording.js";
import { spark } from "../../conformance/spark/peer.js";

const recording = readRecording(spark);
const { generated } = recording;
const GROUP = 50;
const starts = Array.from({ length: Math.ceil(generated.length / GROUP) }, (_, index) => index * GROUP);

it("has at least 500 cases, with every step and output in several whose answer holds records", () => {
  expect(generated.length).toBeGreaterThanOrEqual(500);
  const telling = generated.filter((each) => recording.answerTo(each).some((line) => /^\d+:[1-9]|\(\d+,/.test(line)));
  const used = telling.map(
    (each) => new Set([each.output, ...feeding(each).map(({ op, onRDD }) => (onRDD ? `rdd.${op}` : op))]),
  );
  const shared = [...model.recordOps, ...model.binaryOps];
  const wanted = [
    ...[shared, model.streamOps, model.stateOps, model.plainWindowOps, model.inverseWindowOps, model.outputs].flat(),
    ...[...shared, ...model.rddOps].map((op) => `rdd.${op}`),
  ];
  expect(wanted.filter((name) => used.filter((names) => names.has(name)).length < 5)).toEqual([]);
});

it("has string and composite keys before every step that groups by key", () => {
  const byKey = [
    ...["reduceByKey", "groupByKey", "combineByKey", "countByValue", ...model.binaryOps, ...model.stateOps],
    ...[...model.plainWindowOps, ...model.inverseWindowOps].filter((op) => /Key|Value/.test(op)),
  ];
  const withKeys = generated.filter(({ keys }) => keys !== undefined);
  expect(withKeys.length).toBeGreaterThanOrEqual(200);
  for (const composite of [false, true]) {
    const cases = withKeys.filter(({ keys }) => keys!.some((key) => typeof key === "object") === composite);
    const used = new Set<string>(cases.flatMap(feeding).map(({ op }) => op));
    expect(byKey.filter((op) => !used.has(op))).toEqual([]);
  }
});

/** The steps that the case's output depends on. */
function feeding({ inputs, steps }: model.Case): model.Step[] {
  const found = new Set([steps.at(-1)!]);
  for (const { from, other } of found) {
    for (const stream of [from, other]) if (stream >= inputs.length) found.add(steps[stream - inputs.length]!);
  }
  return [...found];
}

describe.each([
  ["straight through", { partitions: 3 }],
  ["with restart", { partitions: 2, restart: true }],
])("agrees with Spark %s", (_, options) => {
  it.each(starts)(`in ${GROUP} cases from %d on`, async (start) => {
    for (const each of generated.slice(start, start + GROUP)) {
      expect(await answerOf(each, options), JSON.stringify(each)).toEqual(recording.answerTo(each));
    }
  });
});
