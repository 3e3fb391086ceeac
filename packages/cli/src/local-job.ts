import type { Driver } from "@millrace/driver/server";
import { fromFault, MillraceError } from "@millrace/shared";
import type { PreparedJob } from "./bundle/prepare-job.js";
import { showBacklog } from "./progress.js";
import { say } from "./terminal.js";

export type Leader = NonNullable<Awaited<ReturnType<Driver["lead"]>>>["leader"];
type Outcome = Awaited<Awaited<ReturnType<Leader["submit"]>>["ended"]>;

/** Starts a job on the driver of `millrace run`, and shows its progress until it ends. */
export async function startJob(
  leader: Leader,
  { spec, bundle }: PreparedJob,
  runLimits: Parameters<Leader["submit"]>[2],
  store: string,
): Promise<{ ended: Promise<Outcome> }> {
  const { batch, ended } = await leader.submit(spec, bundle, runLimits);
  if (batch > 0) say(`Resuming "${spec.name}" after batch ${batch}, from ${store}.`);
  const stopShowing = showBacklog(() => {
    const status = leader.jobs.get(spec.name)?.run?.status;
    return status?.summary && { lagBytes: status.summary.lagBytes, records: status.totals.records };
  });
  return { ended: ended.finally(stopShowing) };
}

/** What to tell the user of a job that did not simply stop. */
export function failureOf(outcome: Outcome, job: string, store: string, toResume: string): MillraceError | undefined {
  if (outcome.kind === "deposed") return new MillraceError("refused", `Another process took over ${store}.`);
  if (outcome.kind !== "failed") return undefined;
  const { kind, message } = outcome.fault;
  const cure = kind === "corrupt" ? "" : `\nThe last commit stands. ${toResume}`;
  return fromFault({ kind: "job", message: `Job "${job}" failed. ${message}${cure}` });
}
