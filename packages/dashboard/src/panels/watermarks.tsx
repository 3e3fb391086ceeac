import type { JobView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { Card } from "../card.js";
import { formatCount, formatMs, plural } from "../format.js";

type Watermark = JobView["watermarks"][number];

export function Watermarks({ watermarks }: Pick<JobView, "watermarks">): VNode | null {
  if (watermarks.length === 0) return null;
  return (
    <Card title="Event time" area="watermarks">
      <div tabIndex={0}>
        <table>
          <thead>
            <tr>
              {["Operator", "Watermark", "Behind", "Open", "Late", "Held by"].map((title) => (
                <th key={title}>{title}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {watermarks.map((view) => (
              <tr key={view.name}>
                <th scope="row" title={view.label}>
                  {view.name}
                </th>
                <td>{view.watermark === null ? "–" : new Date(view.watermark).toLocaleString("sv")}</td>
                <td>{behindOf(view)}</td>
                <td>{openOf(view)}</td>
                <td>
                  {view.lateRecords > 0 ? <span class="pill waiting">{formatCount(view.lateRecords)}</span> : "–"}
                </td>
                <td>{view.why}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Card>
  );
}

function behindOf({ behindMs }: Watermark): string {
  if (behindMs === null) return "–";
  return behindMs < 0 ? `${formatMs(-behindMs)} ahead` : formatMs(behindMs);
}

function openOf({ windows, timers, records }: Watermark): string {
  const open = Object.entries({ window: windows, timer: timers, record: records }).filter(([, count]) => count > 0);
  return open.map(([what, count]) => plural(count, what)).join(", ") || "–";
}
