import type { WatermarkView } from "@millrace/runtime/views";
import { formatDuration } from "@millrace/shared";

/** Answers "why is nothing coming out?" for one watermark, in a sentence. */
export function explainWatermark({ heldBy, watermark, name }: WatermarkView): string {
  if (!heldBy) return "It goes by batch time, so nothing holds it back.";
  const stream = heldBy.stream === name ? "The stream" : JSON.stringify(heldBy.stream);
  switch (heldBy.reason) {
    case "backlog": {
      const source = JSON.stringify(heldBy.source);
      const where = heldBy.lane === null ? `The source ${source}` : `${heldBy.lane} of ${source}`;
      return `${where} has unread input${heldBy.begun ? "" : ", and has given no event time yet"}.`;
    }
    case "quiet": {
      const quiet = watermark === null ? "no record yet" : `no record for ${formatDuration(heldBy.quietMs)}`;
      return `${stream} has had ${quiet}. Only a later record moves the watermark, unless withEventTime has an idleAfter.`;
    }
    case "idle":
      return `${stream} has been idle for ${formatDuration(heldBy.quietMs)}, so the watermark moves with the clock.`;
    case "delay":
      return heldBy.delayMs === 0
        ? "Nothing. It follows the newest record."
        : `It waits ${formatDuration(heldBy.delayMs)} for records that come out of order.`;
  }
}
