// Replays a share of Flink's recorded answers. `npm run test:flink` replays all, and `npm run conformance` asks Flink.
import { describe, expect, it } from "vitest";
import { folds, isWindow, windowOps, type Case, type Step } from "../../conformance/flink/cases.js";
import { flink } from "../../conformance/flink/peer.js";
import { disagreement } from "../../conformance/peer.js";
import { readRecording } from "../../conformance/recording.js";

const recording = readRecording(flink);
const { generated } = recording;
/** The generator takes five operators in turn, so this step meets each equally often. */
const share = generated.filter((_, index) => index % 8 === 0);

/** What a step of a case shows, judging by what Flink emitted for it. */
function features(each: Case, step: Step, index: number): string[] {
  const emitted = recording.answerTo(each).flatMap((line) => line.split(":")[1]!.split("|")[index]!.split(" "));
  const results = emitted.filter((text) => text.includes("@")).map((text) => text.split("=")[0]!);
  if (results.length === 0) return [];
  const window = isWindow(step) ? step : undefined;
  const shown = {
    [window?.fold ?? "results"]: true,
    "string keys": each.keys.every((key) => typeof key === "string"),
    "composite keys": each.keys.some((key) => typeof key === "object"),
    "negative times": each.origin < 0,
    "after a window": each.steps.slice(0, index).some(isWindow),
    "late records": emitted.some((text) => text.includes("!")),
    flush: each.flush,
    updates: new Set(results).size < results.length,
    offset: Boolean(window?.offset),
    gaps: window?.slide && window.slide > window.size,
    "uneven overlap": window?.slide && window.slide < window.size && window.size % window.slide !== 0,
  };
  return Object.keys(shown).flatMap((name) => (shown[name] ? [`${step.op}: ${name}`] : []));
}

it("has at least 1,000 cases, and Flink's answers show each feature in at least 10", () => {
  expect(generated.length).toBeGreaterThanOrEqual(1000);
  const shown = generated.map((each) => new Set(each.steps.flatMap((step, index) => features(each, step, index))));
  const of = (ops: readonly string[], ...names: string[]) => ops.flatMap((op) => names.map((name) => `${op}: ${name}`));
  const wanted = [
    of([...windowOps, "intervalJoin", "process"], "string keys", "composite keys", "negative times", "after a window"),
    of([...windowOps, "intervalJoin"], "late records", "flush"),
    of(windowOps, ...folds, "updates"),
    of(["tumbling", "sliding"], "offset"),
    of(["sliding"], "gaps", "uneven overlap"),
  ].flat();
  expect(wanted.filter((name) => shown.filter((names) => names.has(name)).length < 10)).toEqual([]);
});

it("agrees with Flink in every eighth case, some of them with restart", async () => {
  for (const [index, each] of share.entries()) {
    const options = { partitions: 1 + (index % 3), restart: index % 7 === 0 };
    expect(await disagreement(flink, each, recording.answerTo(each), options)).toBeUndefined();
  }
});

describe("the comparison fails", () => {
  /** Whether any case fails by its answer, and not by an error, when Millrace runs it with a mistake. */
  async function notices(mistake: (each: Case) => Case): Promise<boolean> {
    for (const each of share) {
      const wrong = mistake(each);
      if (JSON.stringify(wrong) === JSON.stringify(each)) continue;
      if (/Millrace: "\d+:/.test((await disagreement(flink, wrong, recording.answerTo(each))) ?? "")) return true;
    }
    return false;
  }

  it.each([
    ["tumbling", "offset"],
    ["tumbling", "lateness"],
    ["sliding", "size"],
    ["sliding", "lateness"],
    ["session", "size"],
    ["session", "lateness"],
    ["intervalJoin", "from"],
    ["intervalJoin", "to"],
    ["process", "delay"],
  ])("when a %s step's %s is wrong by 1 ms", async (op, field) => {
    const shift = (step: any) =>
      step.op === op && field in step ? { ...step, [field]: (step[field] ?? 0) + 1 } : step;
    expect(await notices((each) => ({ ...each, steps: each.steps.map(shift) }))).toBe(true);
  });

  it.each([...windowOps, "intervalJoin", "process"])("when the watermark of a %s step is wrong by 1 ms", async (op) => {
    const delayed = (each: Case) => each.inputs.map((input) => ({ ...input, maxDelay: input.maxDelay + 1 }));
    const alone = ({ steps }: Case) => steps.length === 1 && steps[0]!.op === op;
    expect(await notices((each) => (alone(each) ? { ...each, inputs: delayed(each) } : each))).toBe(true);
  });

  it("when a batch is missing or extra", async () => {
    const each = generated[0]!;
    const answer = recording.answerTo(each);
    expect(await disagreement(flink, each, answer.slice(0, -1))).toMatch(/Flink: +undefined/);
    expect(await disagreement(flink, each, [...answer, "9:"])).toMatch(/Millrace: undefined/);
  });

  it.each(flink.differing)("on $name, where Flink ran without translation", async (each) => {
    expect(await disagreement(flink, each, recording.answerTo(each))).toMatch(/Millrace: "\d+:/);
  });
});
