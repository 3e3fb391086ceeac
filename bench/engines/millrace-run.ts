import { join } from "node:path";
import { Child } from "../child.js";
import { batchCount } from "../workloads/workload.js";
import type { Engine } from "./engine.js";
import { checkBuilt, cliFile, commitIn, environmentFor, exportState, stageJob } from "./millrace-command.js";

/** For its start-up alone: the meter does not see the executors, which are the command's children. */
export function millraceRun(): Engine {
  return {
    describe: () => "`millrace run` on a TypeScript file, with its 2 executors and a folder as the store",
    prepare: checkBuilt,
    async run(run) {
      const { input, meter, scratch, signal } = run;
      const checkpoint = join(scratch, "checkpoint");
      const flags = ["--checkpoint", checkpoint, "--batches", String(batchCount(input.shape)), "--log-level", "debug"];
      const command = [process.execPath, cliFile, "run", ...stageJob(run), ...flags] as const;
      const log = (line: string): void => {
        const commit = commitIn(line);
        if (commit) meter.batchEnded(commit.records);
      };
      meter.start();
      await new Child("millrace run", command, { cwd: scratch, env: environmentFor(run), signal, log }).succeeded;
      await exportState(run, checkpoint);
      return {};
    },
  };
}
