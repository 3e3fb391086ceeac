import type { WatermarkHold } from "@millrace/runtime/views";
import { assignsTime, holdOf, timeInputsOf, type TimeNode, type Watermarks } from "@millrace/shared";

/** Follows a watermark back through its slowest inputs to a `withEventTime`, and says why that one is no further on. */
export function whatHolds(node: TimeNode, watermarks: Watermarks): WatermarkHold {
  let others = false;
  let heldBackMs = 0;
  let at = node;
  while (!assignsTime(at)) {
    const { slowestInput, fromInputs } = watermarks.ofOperator(at);
    others ||= timeInputsOf(at).some((input) => watermarks.after(input).watermark - holdOf(input) > fromInputs);
    heldBackMs += holdOf(slowestInput);
    at = slowestInput;
  }
  const stream = at.stores.name;
  const { slowestLane: lane, quietMs, idle } = watermarks.ofStream(at);
  if (lane)
    return { stream, reason: "backlog", source: lane.source, lane: lane.lane || null, begun: lane.largest > -Infinity };
  if (idle) return { stream, reason: "idle", quietMs };
  if (quietMs > 0) return { stream, reason: "quiet", quietMs, others };
  return { stream, reason: "delay", delayMs: at.time.maxDelayMs + heldBackMs };
}
