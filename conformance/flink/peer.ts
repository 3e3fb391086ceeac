import type { Peer } from "../peer.js";
import type { Case } from "./cases.js";
import { differingCases } from "./differing.js";
import { generateCases } from "./generate.js";
import { answerOf } from "./outputs.js";

export const flink: Peer<Case> = {
  name: "Flink",
  folder: new URL(".", import.meta.url),
  javaFlags: [],
  count: 1200,
  generate: generateCases,
  differing: Object.values(differingCases),
  answerOf,
};
