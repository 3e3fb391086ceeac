// How `npm test` runs the files that the root configuration includes: in which order, and in which processes.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { defaultExclude, defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import base from "../vitest.config.js";

/** These start first, so that the run does not end with one core waiting for a long file. */
const LONGEST_FILES = [
  "tests/faults/executors.test.ts",
  "tests/faults/heap.test.ts",
  "tests/api/conformance-spark.test.ts",
  "tests/faults/bounds.test.ts",
  "tests/docs/pages.test.ts",
  "tests/connectors/contract.test.ts",
  "tests/faults/isolation.test.ts",
  "tests/cli/upgrades.test.ts",
  "tests/faults/redis.test.ts",
  "tests/examples/log-analyzer.test.ts",
  "tests/bench/harness.test.ts",
  "tests/faults/drivers.test.ts",
  "tests/cli/run.test.ts",
  "tests/api/conformance-cluster.test.ts",
  "tests/faults/chaos.test.ts",
];

/** The other folders load `dist/`. It cannot share a process with the source, since both extend msgpackr globally. */
const TESTS_OF_SOURCE = /^(packages\/[^/]+\/test|tests\/(cli|connectors|examples|faults|monitoring))\/.+\.test\.ts$/;
/** Signs that a file replaces modules, clocks or methods, measures its own process, or loads `dist/`. */
const NEEDS_OWN_PROCESS = /\bvi\.|memoryUsage|getHeapStatistics|^(import|\}).* from "millrace/m;

/** A process that runs one file after another loads and warms up the engine only once. */
function filesThatShareProcesses(): string[] {
  const folders = ["tests", ...readdirSync("packages").map((name) => `packages/${name}/test`)].filter(existsSync);
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${String(name)}`))
    .filter((file) => TESTS_OF_SOURCE.test(file) && !NEEDS_OWN_PROCESS.test(readFileSync(file, "utf8")));
}

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => {
      const index = LONGEST_FILES.indexOf(relative(this.ctx.config.root, moduleId));
      return index < 0 ? LONGEST_FILES.length : index;
    };
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

/** `npm run test:faults` and `npm run test:spark` run these. */
const LONG_SUITES = ["tests/faults/**", "tests/api/conformance-spark.test.ts"];

const exclude = [...defaultExclude, ...(process.env["LEAVE_OUT_LONG_SUITES"] ? LONG_SUITES : [])];
const sharing = filesThatShareProcesses();
// One more than a small machine has cores, since tests of faults wait for timeouts. More would starve their clusters.
const test = { ...base.test, maxWorkers: 3, setupFiles: ["tests/support/only-hot-code.cjs"] };

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: [
      { ...base, test: { ...test, name: "isolated", exclude: [...exclude, ...sharing] } },
      { ...base, test: { ...test, name: "shared", include: sharing, exclude, isolate: false } },
    ],
  },
});
