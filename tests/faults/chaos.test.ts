import { expect, test } from "vitest";
import { runChaos } from "../../chaos/run.js";
import { LONG } from "./rigs.js";

test.concurrent("a short chaos run ends with the state of a sequential count", LONG, async () => {
  const { problems, recoveries, log } = await runChaos({ seed: 1, faults: 12 });
  expect(problems, log.slice(-8000)).toEqual([]);
  expect(recoveries).toHaveLength(12);
});

test.concurrent("it catches a build without fencing", LONG, async () => {
  const faults = ["leader's write arrives after the takeover"] as const;
  const { problems } = await runChaos({ seed: 1, faults, without: "fencing" });
  expect(problems).toContainEqual(expect.stringMatching(/The driver of epoch \d+ wrote after that of epoch/));
});

test.concurrent("it catches a build without undo", LONG, async () => {
  const faults = ["executor killed in its output"] as const;
  const { problems } = await runChaos({ seed: 1, faults, without: "undo" });
  expect(problems).toContainEqual(expect.stringMatching(/^trails of key-\d+: .*, not /));
  expect(problems).toContainEqual(expect.stringMatching(/^timed of key-\d+: .*, not /));
});
