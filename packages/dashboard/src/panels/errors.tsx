import type { JobError } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { Card, Empty } from "../card.js";
import { formatClock, formatCount } from "../format.js";

const OUTCOMES: Record<JobError["outcome"], string> = {
  retried: "Batch ran again",
  skipped: "Record skipped",
  crashed: "Thread restarted",
  failed: "Job failed",
};

export function Errors({ errors }: { readonly errors: readonly JobError[] }): VNode {
  return (
    <Card title="Errors" area="errors">
      {errors.length === 0 ? (
        <Empty title="No errors">Failed attempts and skipped records appear here, with their stacks.</Empty>
      ) : (
        <ul tabIndex={0}>
          {errors.map(({ time, batch, outcome, message, count }) => (
            <li key={message}>
              <p>
                <span class={`pill ${outcome === "failed" ? "failed" : "waiting"}`}>{OUTCOMES[outcome]}</span>
                Batch {formatCount(batch)} · {formatClock(time)}
                {count > 1 && ` · ${formatCount(count)} times`}
              </p>
              <pre>{message}</pre>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
