import type { Peer } from "../peer.js";
import { differingCases, type Case } from "./cases.js";
import { generateCases } from "./generate.js";
import { answerOf } from "./outputs.js";

export const spark: Peer<Case> = {
  name: "Spark",
  folder: new URL(".", import.meta.url),
  javaFlags: ["-Dlog4j2.configurationFile=log4j2.properties"],
  count: 800,
  generate: generateCases,
  differing: Object.values(differingCases),
  answerOf,
};
