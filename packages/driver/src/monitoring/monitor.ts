import { commitOf } from "@millrace/checkpoint";
import { STANDBY, type Finding, type JobInfo, type LogPage } from "@millrace/runtime/rpc";
import type { ClusterView, ExecutorShare, JobView, KeyView, Sample } from "@millrace/runtime/views";
import { checkJobName, MillraceError } from "@millrace/shared";
import type { Store } from "@millrace/store";
import { noSuchJob } from "../jobs/job-record.js";
import { describeJob, listExecutors, listJobs } from "../process/job-info.js";
import type { Leader } from "../process/leader.js";
import { getState } from "../state/get-state.js";
import { examineCluster } from "./examine.js";
import { explainWatermark } from "./explain-watermark.js";
import type { JobLog } from "./job-log.js";

/** Answers the read-only questions of the command line and the dashboard. */
export class Monitor {
  constructor(
    readonly leaderIfAny: () => Leader | undefined,
    private readonly store: Store,
  ) {}

  leader(): Leader {
    const leader = this.leaderIfAny();
    if (leader) return leader;
    throw new MillraceError("unavailable", STANDBY);
  }

  async cluster(): Promise<ClusterView> {
    const leader = this.leader();
    const jobs = await listJobs(leader.jobs, this.store);
    return { time: Date.now(), store: this.store.description, jobs, executors: listExecutors(leader) };
  }

  examine(): Promise<Finding[]> {
    return examineCluster(this.store, this.leader().executors);
  }

  async job(name: string): Promise<JobView> {
    const info = await this.info(name);
    const watch = this.leader().jobs.get(name)?.watch;
    return {
      ...info,
      intervalMs: watch?.outline?.intervalMs ?? 0,
      operators: watch?.outline?.operators ?? (await this.storedOperators(name)),
      executors: this.shares(name),
      recentBatch: watch?.detail?.recentBatch ?? null,
      moves: watch?.moves ?? [],
      errors: watch?.errors ?? [],
      watermarks: (watch?.watermarks ?? []).map((view) => ({ ...view, why: explainWatermark(view) })),
    };
  }

  history(name: string, since: number): Sample[] {
    return this.leader().jobs.get(name)?.watch?.history.since(since) ?? [];
  }

  async log(name: string, cursor: string, from: Parameters<JobLog["read"]>[1]): Promise<LogPage> {
    // Read the state before the log. A page that says that the job has ended then also has the job's last output.
    const { state, reason } = await this.info(name);
    const slice = this.leader().jobs.get(name)?.watch?.log.read(cursor, from);
    return { entries: [], cursor: "", more: false, ...slice, state, reason };
  }

  key(name: string, operator: string, text: string): Promise<KeyView> {
    return getState(this.leader(), name, operator, text);
  }

  /** What each executor of the job's current run holds of it. */
  shares(name: string): ExecutorShare[] {
    const { jobs, executors } = this.leader();
    const { run, watch } = jobs.get(name) ?? {};
    const detail = watch?.detail;
    const members = executors.members.filter(({ id }) => run?.uses(id));
    const owned = new Map(members.map(({ id }) => [id, [] as ExecutorShare["shards"][number][]]));
    run?.status?.owners.forEach((id, shard) => owned.get(id!)?.push({ shard, keys: detail?.shardKeys[shard] ?? 0 }));
    return members.map(({ id, address, draining }) => ({
      ...{ id, address, draining, shards: owned.get(id)! },
      keys: owned.get(id)!.reduce((sum, { keys }) => sum + keys, 0),
      stateBytes: detail?.stateBytes.get(id) ?? 0,
      busyMs: detail?.busyMs.get(id) ?? 0,
    }));
  }

  private async info(name: string): Promise<JobInfo> {
    const { jobs } = this.leader();
    checkJobName(name);
    const info = await describeJob(name, jobs.get(name), this.store);
    if (!info) throw noSuchJob(name, this.store.description);
    return info;
  }

  /** Errors are ignored here: if the checkpoint cannot be read, the job's `reason` already says so. */
  private async storedOperators(name: string): Promise<readonly string[]> {
    const manifest = await this.store.read(name).catch(() => undefined);
    return (manifest && commitOf(manifest.fields)?.operators) ?? [];
  }
}
