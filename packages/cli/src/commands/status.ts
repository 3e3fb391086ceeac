import type { BatchView, JobView } from "@millrace/runtime/views";
import { formatBytes, formatDuration } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, jsonFlag, type ClientFlags } from "../flags.js";
import { askMonitor } from "../monitor-client.js";
import { formatCount, formatTable, paintState, print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["status word-count", "status word-count --json"],
  flags: () => [jsonFlag(), ...clientFlags()],
  action: status,
};

const ERRORS = 3;

async function status(name: string, flags: ClientFlags): Promise<void> {
  const { json } = await askMonitor<{ json: string }>(await Control.connect(flags), (client, metadata, done) =>
    client.describeJob({ name }, metadata, done),
  );
  if (flags.json) return print(`${json}\n`);
  const job = JSON.parse(json) as JobView;
  const sections = [
    summary(job),
    ...job.watermarks.map(watermark),
    executors(job),
    job.recentBatch && stages(job.recentBatch),
    ...errors(job),
  ];
  await print(sections.filter(Boolean).join("\n"));
}

const counted = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

/** Shows a decimal for short durations, because many stages take less than a millisecond. */
const formatFine = (ms: number): string => (ms < 10 ? `${ms.toFixed(1)} ms` : formatDuration(ms));

function summary(job: JobView): string {
  const { records, skippedRecords, failedTries } = job;
  const waiting = job.sources.filter(({ lagBytes }) => lagBytes > 0);
  const rows = [
    ["Job", `${job.name}, ${paintState(job.state)}`],
    ["Reason", job.reason.replaceAll("\n", `\n${" ".repeat(12)}`)],
    ["Commit", job.batch === 0 ? "none yet" : `batch ${job.batch}, for ${new Date(job.time).toISOString()}`],
    ["Operators", job.operators.join(", ")],
  ];
  const took = `${formatDuration(job.batchMs)} of a ${formatDuration(job.intervalMs)} interval`;
  const measured = [
    ["Last batch", `${counted(job.batchRecords, "record")} in ${took}, ${formatBytes(job.checkpointBytes)} stored`],
    ["Lag", waiting.map(({ name, lagBytes }) => `${formatBytes(lagBytes)} in ${name}`).join(", ") || "none"],
    ["State", `${counted(job.keys, "key")} in ${formatBytes(job.stateBytes)}`],
    [
      "This run",
      `${counted(records, "record")}, ${formatCount(skippedRecords)} skipped, ${counted(failedTries, "retry", "retries")}`,
    ],
  ];
  return labelled([...rows, ...(job.batchMs > 0 ? measured : [])]);
}

function watermark(view: JobView["watermarks"][number]): string {
  const { name, label, watermark: time, behindMs, heldBy, why, windows, timers, records, lateRecords } = view;
  const distance = `${formatDuration(Math.abs(behindMs ?? 0))} ${(behindMs ?? 0) < 0 ? "ahead of" : "behind"} the clock`;
  const open = Object.entries({ window: windows, timer: timers, record: records }).filter(([, count]) => count > 0);
  const waits = label !== "withEventTime";
  return labelled([
    [waits ? "Operator" : "Event time", `${name} (${label})`],
    ["Watermark", heldBy && (time === null ? "none yet" : `${formatTime(time)}, ${distance}`)],
    ["Held by", heldBy && why],
    ["Open", waits && (open.map(([what, count]) => counted(count, what)).join(", ") || "nothing")],
    ["Late", waits && heldBy && counted(lateRecords, "record")],
  ]);
}

/** With a large `maxDelay`, a watermark can lie outside the years that a `Date` has. */
const formatTime = (time: number): string => new Date(time).toJSON() ?? String(time);

/** Rows without a text are left out. */
function labelled(rows: readonly (readonly (string | false | null)[])[]): string {
  return rows.map(([label, text]) => (text ? `${String(label).padEnd(12)}${text}\n` : "")).join("");
}

function executors(job: JobView): string {
  if (job.executors.length === 0) return "";
  const rows = job.executors.map(({ id, address, draining, shards, keys, stateBytes, busyMs }) => [
    draining ? `${id} (draining)` : id,
    address,
    shards.length,
    formatCount(keys),
    formatBytes(stateBytes),
    formatFine(busyMs),
  ]);
  return formatTable(["EXECUTOR", "ADDRESS", "SHARDS", "KEYS", "MEMORY", "BUSY"], rows);
}

function stages({ batch, stages: all }: BatchView): string {
  const rows = all.map(({ operators, tasks, ms, feeds }, index) => [
    index + 1,
    tasks,
    formatFine(ms),
    [...new Set(feeds.map(({ stage }) => stage + 1))].join(","),
    operators.join(" > "),
  ]);
  return all.length === 0 ? "" : formatTable(["STAGE", "TASKS", "TOOK", "FEEDS", `OPERATORS IN BATCH ${batch}`], rows);
}

function errors(job: JobView): string[] {
  const others = job.errors.filter(({ message }) => message !== job.reason).slice(0, ERRORS);
  return others.map(({ time, batch, outcome, count, message }) => {
    const times = count > 1 ? `, ${count} times` : "";
    return `Error in batch ${batch} at ${new Date(time).toISOString()} (${outcome}${times}):\n${message}\n`;
  });
}
