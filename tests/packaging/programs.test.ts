import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { root } from "../support/processes.js";

// Node is stricter about imports from CommonJS than the test runner and the bundler are.
test.each(["bench", "chaos", "conformance"])("the %s program loads under plain Node", (program) => {
  const args = ["--import", "tsx", `${program}/main.ts`, "--help"];
  expect(execFileSync(process.execPath, args, { cwd: root, encoding: "utf8" })).toMatch(/usage/i);
});
