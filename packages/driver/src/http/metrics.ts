import type { ServerResponse } from "node:http";
import { Scrape, type Labels, type Series } from "@millrace/runtime/metrics";
import type { JobInfo } from "@millrace/runtime/rpc";
import type { ExecutorShare, WatermarkView } from "@millrace/runtime/views";
import type { Monitor } from "../monitoring/monitor.js";
import { DURATION_BOUNDS_MS, JobCounters } from "../monitoring/job-counters.js";
import { jobInfoFromMemory } from "../process/job-info.js";

interface Watched {
  /** The job is labelled `job_name`, because Prometheus reserves the label `job` for the name of the scrape. */
  readonly labels: Labels;
  readonly info: JobInfo;
  readonly counters: JobCounters;
  readonly intervalMs: number;
  readonly shares: readonly ExecutorShare[];
  readonly watermarks: readonly WatermarkView[];
}

const STATES = ["running", "waiting", "stopped", "failed"];

/** Answers `/metrics` from memory alone, so that it also works while the store is unavailable. */
export async function sendMetrics(response: ServerResponse, monitor: Monitor): Promise<void> {
  const scrape = new Scrape();
  const leader = monitor.leaderIfAny();
  scrape.gauge("millrace_driver_leading", "1 on the leader, and 0 on a standby.", [[{}, leader ? 1 : 0]]);
  if (leader) {
    scrape.gauge("millrace_executors", "Executors that are connected.", [[{}, leader.executors.members.length]]);
    const jobs = [...leader.jobs].map(([name, job]) => ({
      labels: { job_name: name },
      info: jobInfoFromMemory(name, job),
      counters: job.watch?.counters ?? new JobCounters(),
      intervalMs: job.watch?.outline?.intervalMs ?? 0,
      shares: monitor.shares(name),
      watermarks: job.watch?.watermarks ?? [],
    }));
    addGauges(scrape, jobs);
    addCounters(scrape, jobs);
    addEventTime(scrape, jobs);
  }
  await scrape.send(response);
}

function addGauges(scrape: Scrape, jobs: readonly Watched[]): void {
  const gauge = (name: string, help: string, seriesOf: (job: Watched) => Series | number): void =>
    scrape.gauge(name, help, seriesOver(jobs, seriesOf));
  gauge("millrace_job_state", "1 for the state that the job is in.", ({ info }) =>
    STATES.map((state) => [{ state }, info.state === state ? 1 : 0]),
  );
  gauge("millrace_batch_interval_seconds", "The job's interval.", ({ intervalMs }) => intervalMs / 1000);
  gauge("millrace_last_batch_timestamp_seconds", "The batch time of the last commit.", ({ info }) => info.time / 1000);
  gauge("millrace_source_lag_bytes", "Input that is known to wait.", ({ info }) =>
    info.sources.map(({ name, lagBytes }) => [{ source: name }, lagBytes]),
  );
  gauge("millrace_state_keys", "Keys in the job's state.", ({ info }) => info.keys);
  gauge("millrace_state_bytes", "Memory that the job's state takes.", ({ info }) => info.stateBytes);
  gauge("millrace_owned_shards", "The job's shards on each executor.", ({ shares }) =>
    shares.map(({ id, shards }) => [{ executor: id }, shards.length]),
  );
  gauge("millrace_owned_keys", "The job's keys on each executor.", ({ shares }) =>
    shares.map(({ id, keys }) => [{ executor: id }, keys]),
  );
}

function addCounters(scrape: Scrape, jobs: readonly Watched[]): void {
  const counter = (name: string, help: string, seriesOf: (counters: JobCounters) => Series | number): void =>
    scrape.counter(
      name,
      help,
      seriesOver(jobs, ({ counters }) => seriesOf(counters)),
    );
  counter("millrace_batches_total", "Batches committed.", (counters) => counters.batches);
  counter("millrace_records_total", "Records read from sources, in committed batches.", (counters) => counters.records);
  counter(
    "millrace_skipped_records_total",
    "Records dropped because they could not be read or a function threw.",
    (counters) => counters.skipped,
  );
  counter(
    "millrace_checkpoint_bytes_total",
    "State and windows written to the store.",
    (counters) => counters.checkpointBytes,
  );
  counter(
    "millrace_failed_tries_total",
    "Attempts at a batch that failed, after which it ran again.",
    (counters) => counters.failedAttempts,
  );
  counter("millrace_restored_shards_total", "Shards read from the store.", (counters) => counters.restoredShards);
  counter("millrace_batch_phase_seconds_total", "Time spent in each phase of a batch.", (counters) =>
    Object.entries(counters.phaseMs).map(([phase, ms]) => [{ phase: phase.replace(/Ms$/, "") }, ms / 1000]),
  );
  scrape.histogram(
    "millrace_batch_duration_seconds",
    "From planning a batch to its commit.",
    DURATION_BOUNDS_MS.map((ms) => ms / 1000),
    jobs.map(({ labels, counters }) => ({ labels, counts: counters.durations, sum: counters.durationMs / 1000 })),
  );
}

function addEventTime(scrape: Scrape, jobs: readonly Watched[]): void {
  const series = (
    valueOf: (view: WatermarkView) => number | null,
    labelsOf = (_: WatermarkView): Labels => ({}),
  ): Series =>
    seriesOver(jobs, ({ watermarks }) =>
      watermarks.flatMap((view): Series => {
        const value = valueOf(view);
        return value === null ? [] : [[{ operator: view.name, ...labelsOf(view) }, value]];
      }),
    );
  const inSeconds = (ms: number | null): number | null => ms && ms / 1000;
  scrape.gauge(
    "millrace_watermark_timestamp_seconds",
    "The watermark.",
    series(({ watermark }) => inSeconds(watermark)),
  );
  scrape.gauge(
    "millrace_watermark_behind_seconds",
    "The batch time less the watermark.",
    series(({ behindMs }) => inSeconds(behindMs)),
  );
  // The lane is left out, since a label for each file would make series without end.
  scrape.gauge(
    "millrace_watermark_held",
    "1 for what holds the watermark back.",
    series(
      ({ heldBy }) => heldBy && 1,
      ({ heldBy }) => ({ reason: heldBy!.reason, by: heldBy!.reason === "backlog" ? heldBy!.source : heldBy!.stream }),
    ),
  );
  scrape.gauge(
    "millrace_open_windows",
    "Windows that are open, or kept for late records.",
    series(({ windows }) => windows),
  );
  scrape.gauge(
    "millrace_timers",
    "Timers that have not fired.",
    series(({ timers }) => timers),
  );
  scrape.gauge(
    "millrace_held_records",
    "Records that wait, or are kept for a join or dedupe.",
    series(({ records }) => records),
  );
  scrape.counter(
    "millrace_late_records_total",
    "Records that came too late.",
    series(({ lateRecords }) => lateRecords),
  );
}

function seriesOver(jobs: readonly Watched[], seriesOf: (job: Watched) => Series | number): Series {
  return jobs.flatMap((job): Series => {
    const series = seriesOf(job);
    if (typeof series === "number") return [[job.labels, series]];
    return series.map(([labels, value]) => [{ ...job.labels, ...labels }, value]);
  });
}
