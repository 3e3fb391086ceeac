// Replays Spark's recorded answers. `npm run conformance` asks Spark itself.
import { describe, expect, it } from "vitest";
import * as model from "../../conformance/cases.js";
import { answerOf } from "../../conformance/outputs.js";
import { readRecording } from "../../conformance/recording.js";

const recording = readRecording();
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
