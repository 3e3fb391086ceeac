// Installs, then runs the tasks of turbo.json that the arguments name.
import { install, runTasks } from "./workspace/set-up.mjs";

await install();
process.exit(
  await runTasks(["--continue=dependencies-successful", "--output-logs=errors-only", ...process.argv.slice(2)]),
);
