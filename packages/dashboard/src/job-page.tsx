import type { ClusterView, JobView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatCount, formatMs, plural } from "./format.js";
import type { LiveJob } from "./live/use-live.js";
import { Charts } from "./panels/charts.js";
import { Errors } from "./panels/errors.js";
import { Lookup } from "./panels/lookup.js";
import { Output } from "./panels/output.js";
import { Shards } from "./panels/shards.js";
import { Stages } from "./panels/stages.js";
import { Watermarks } from "./panels/watermarks.js";

const SPANS = { "1 min": 60_000, "5 min": 300_000, All: Infinity };

export function JobPage({ job, cluster }: { readonly job: LiveJob; readonly cluster: ClusterView }): VNode {
  const { view } = job;
  const [spanMs, setSpanMs] = useState(SPANS["5 min"]);
  return (
    <>
      <header class="heading">
        <h1>{view.name}</h1>
        <span class={`pill ${view.state}`}>{view.state}</span>
        <p>{factsOf(view).join("  ·  ")}</p>
        <div class="spans" role="group" aria-label="Time shown">
          {Object.entries(SPANS).map(([label, ms]) => (
            <button key={label} aria-pressed={ms === spanMs} onClick={() => setSpanMs(ms)}>
              {label}
            </button>
          ))}
        </div>
      </header>
      <Banner view={view} />
      <div class="panels">
        <Charts view={view} samples={job.samples} now={cluster.time} spanMs={spanMs} />
        <Watermarks watermarks={view.watermarks} />
        <Stages view={view} />
        <Shards view={view} cluster={cluster} />
        <Lookup view={view} />
        <Output blocks={job.output} />
        <Errors errors={view.errors} />
      </div>
    </>
  );
}

function factsOf({ batch, intervalMs, records, skippedRecords, batchMs }: JobView): string[] {
  return [
    batch === 0 ? "No batch yet" : `Batch ${formatCount(batch)}`,
    intervalMs > 0 && `every ${formatMs(intervalMs)}`,
    batchMs > 0 && `${plural(records, "record")} in this run`,
    skippedRecords > 0 && `${formatCount(skippedRecords)} skipped`,
  ].filter((fact) => fact !== false);
}

function Banner({ view: { name, state, reason } }: { readonly view: JobView }): VNode | null {
  if (state === "running") return null;
  const resume = <code>millrace start {name}</code>;
  return (
    <div class={`banner ${state}`} role="status">
      {state === "waiting" && (
        <>
          <strong>The job is waiting.</strong>
          {reason}
        </>
      )}
      {state === "stopped" && (
        <>
          <strong>The job is stopped.</strong>Its state is kept, and {resume} resumes it.
        </>
      )}
      {state === "failed" && (
        <>
          <strong>The job has failed.</strong>Submit fixed code, or try again with {resume}.<pre>{reason}</pre>
        </>
      )}
    </div>
  );
}
