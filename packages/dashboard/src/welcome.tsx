import type { ClusterView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { plural } from "./format.js";

/** Shown when there is no job to show. `missing` is the job name in the URL, if there is one. */
export function Welcome({ cluster, missing }: { readonly cluster: ClusterView; readonly missing: string }): VNode {
  const executors = cluster.executors.length;
  if (missing && cluster.jobs.length > 0) {
    return (
      <div class="welcome">
        <h1>No such job</h1>
        <p>
          The checkpoint has no job named <code>{missing}</code>. Choose one from the list.
        </p>
      </div>
    );
  }
  return (
    <div class="welcome">
      <h1>No jobs yet</h1>
      <p>The driver is up. A job appears here as soon as it is submitted.</p>
      <ol>
        <li class={executors > 0 ? "done" : undefined}>
          <strong>{executors > 0 ? `${plural(executors, "executor")} connected` : "Start an executor"}</strong>
          <pre>millrace executor</pre>
        </li>
        <li>
          <strong>Write a job, or take one that you have</strong>
          <pre>millrace init my-job</pre>
        </li>
        <li>
          <strong>Submit its file</strong>
          <pre>millrace submit my-job/src/job.ts --follow</pre>
        </li>
      </ol>
    </div>
  );
}

export function Standby(): VNode {
  return (
    <div class="welcome">
      <h1>This driver is a standby</h1>
      <p>
        It does not hold the checkpoint's lease. If it takes over, the jobs appear here. For a link to the leader, run{" "}
        <code>millrace dashboard</code>.
      </p>
    </div>
  );
}
