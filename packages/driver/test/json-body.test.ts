import { expect, it } from "vitest";
import { recordsOfJson } from "../src/jobs/inboxes/json-body.js";

const parse = (text: string) => recordsOfJson(Buffer.from(text), false);

it("keeps whole numbers exact, and refuses those that are too long to read quickly", () => {
  const longest = "7".repeat(1000);
  expect(parse(`[9007199254740993, -${longest}, "9007199254740993", 0.30000000000000004]`)).toEqual([
    9007199254740993n,
    -BigInt(longest),
    "9007199254740993",
    0.30000000000000004,
  ]);
  for (const body of [`{"n": ${longest}7}`, `1\n${longest}7`])
    expect(() => parse(body)).toThrow(/more than 1000 digits/);
});
