import { appendFileSync } from "node:fs";

/** Ends a run with one plain line, or adds that line to the file `TEST_TALLY`, for a caller that sums several runs. */
export default class TallyReporter {
  onTestRunEnd(modules, unhandledErrors) {
    const count = (state) => modules.flatMap((module) => [...module.children.allTests(state)]).length;
    // A file that does not load, a hook that throws and a stray rejection are failures that belong to no test.
    const suites = modules.flatMap((module) => [module, ...module.children.allSuites()]);
    const failed =
      count("failed") + suites.filter((suite) => suite.errors().length > 0).length + unhandledErrors.length;
    const skipped = count("skipped") + count("pending");
    const line = `${count("passed")} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}\n`;
    if (process.env.TEST_TALLY) appendFileSync(process.env.TEST_TALLY, line);
    else process.stdout.write(line);
  }
}
