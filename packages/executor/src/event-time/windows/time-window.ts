import type { NodeOf } from "@millrace/shared";
import type { ShardBatch, WaitingOperator } from "../shard-batch.js";
import { calendarGrid } from "./calendar-grid.js";
import { GridWindows } from "./grid-windows.js";
import { SlidingGrid } from "./grid.js";
import { SessionWindows } from "./session-windows.js";

export function timeWindow(node: NodeOf<"timeWindow">, shard: ShardBatch): WaitingOperator {
  const { geometry } = node;
  if (geometry.kind === "session") return new SessionWindows(node, geometry.gapMs, shard);
  return new GridWindows(node, geometry.kind === "sliding" ? new SlidingGrid(geometry) : calendarGrid(geometry), shard);
}
