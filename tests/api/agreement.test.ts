import { expect, it } from "vitest";
import { publish, useSandbox } from "../support/fixtures.js";

it("fails a job whose graph differs between processes, at the user's line", async () => {
  const sandbox = useSandbox();
  const job = publish(
    sandbox.path("job.ts"),
    `import { defineJob } from "millrace";
    export default defineJob({ name: "moody" }, (ssc) => {
      const numbers = ssc.queueStream([[1]]);
      numbers.window(1000 * process.pid).print();
    });`,
  );
  const { code, stdout, stderr } = await sandbox.spawn(["run", job, "--executors", "1", "--batches", "1"]).exited;
  expect(stderr).toMatch(/built different graphs, from window at .*job\.ts:4:15/);
  expect([code, stdout]).toEqual([1, ""]);
});
