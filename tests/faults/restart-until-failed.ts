import type { Rig } from "../../chaos/rig.js";
import { until } from "../support/processes.js";
import { LONG } from "./rigs.js";

/** Restarts a rig's one driver and one executor whenever they die, as a supervisor would, until the job has failed. */
export async function restartUntilFailed(rig: Rig, name: string): Promise<{ reason: string; deaths: number }> {
  let deaths = 0;
  const failedJob = async () => {
    const job = await rig.cluster.job(name);
    const driver = rig.drivers[0]!;
    if (driver.process.running && rig.executors.length > 0)
      // The driver may learn of the last death before this process does.
      return job?.state === "failed" && (await rig.cluster.members()).length > 0 ? job : undefined;
    deaths++;
    await (driver.process.running ? rig.addExecutor() : rig.restartDriver(driver));
    return undefined;
  };
  const { reason } = await until(`${name} has failed`, failedJob, LONG.timeout);
  return { reason, deaths };
}
