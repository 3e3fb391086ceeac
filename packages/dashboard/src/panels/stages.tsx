import type { BatchView, JobView, Phases, StageView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { Card, Empty } from "../card.js";
import { formatCount, formatMs, plural } from "../format.js";
import { useWidth } from "../use-width.js";

const PHASES: readonly (readonly [keyof Phases, label: string, colour: string])[] = [
  ["planMs", "Plan", "--violet"],
  ["recordMs", "Record the plan", "--rose"],
  ["dispatchMs", "Dispatch", "--muted"],
  ["executorsMs", "Executors", "--teal"],
  ["outputsMs", "Outputs", "--amber"],
  ["commitMs", "Commit", "--blue"],
  ["stalledMs", "Stalled", "--red"],
];

const BOX = { height: 62, narrowest: 190, widest: 300, columnGap: 52, rowGap: 10 };

export function Stages({ view: { recentBatch: batch } }: { readonly view: JobView }): VNode {
  const aside =
    batch && `Batch ${formatCount(batch.batch)}: ${plural(batch.records, "record")} in ${formatMs(batch.durationMs)}`;
  return (
    <Card title="Stages" area="stages" aside={aside}>
      {batch?.stages.length ? (
        <Graph stages={batch.stages} />
      ) : (
        <Empty title="No stage has run yet">The first batch with input draws its graph here.</Empty>
      )}
      {batch && <PhaseBar batch={batch} />}
    </Card>
  );
}

/**
 * Places each stage in a grid. Its column is one after the last column of the stages that feed it. Its row is the first
 * free one, starting from the row of the first stage that feeds it.
 */
function layOut(stages: readonly StageView[]): { column: number; row: number }[] {
  const cells: { column: number; row: number }[] = [];
  for (const index of stages.keys()) {
    const feeders = cells.filter((_, other) => stages[other]!.feeds.some(({ stage }) => stage === index));
    const column = Math.max(-1, ...feeders.map((cell) => cell.column)) + 1;
    let row = feeders[0]?.row ?? 0;
    while (cells.some((cell) => cell.column === column && cell.row === row)) row++;
    cells.push({ column, row });
  }
  return cells;
}

/** Splits a label such as `counts (updateStateByKey)` in two, because it is too wide for the first line of a box. */
function captionOf([first = "", ...rest]: readonly string[]): string[] {
  return [...(/^(.*) \((\w+)\)$/s.exec(first)?.slice(1) ?? [first]), ...rest];
}

function Graph({ stages }: { readonly stages: readonly StageView[] }): VNode {
  const [box, room] = useWidth();
  const cells = layOut(stages);
  const columns = Math.max(...cells.map(({ column }) => column)) + 1;
  const fitting = Math.floor((room + BOX.columnGap) / columns) - BOX.columnGap;
  const width = Math.min(BOX.widest, Math.max(BOX.narrowest, fitting));
  const places = cells.map(({ column, row }) => ({
    left: column * (width + BOX.columnGap),
    top: row * (BOX.height + BOX.rowGap),
  }));
  const edge = (from: number, to: number): string => {
    const [x, y] = [places[from]!.left + width, places[from]!.top + BOX.height / 2];
    const [endX, endY] = [places[to]!.left - 2, places[to]!.top + BOX.height / 2];
    const bend = x + BOX.columnGap / 2;
    return `M${x} ${y}C${bend} ${y} ${bend - 6} ${endY} ${x + BOX.columnGap - 8} ${endY}H${endX}m-4 -4l4 4l-4 4`;
  };
  const slowestMs = Math.max(...stages.map(({ ms }) => ms));
  return (
    <div class="graph" ref={box}>
      <svg
        width={Math.max(...places.map(({ left }) => left)) + width}
        height={Math.max(...places.map(({ top }) => top)) + BOX.height}
      >
        {stages.flatMap(({ feeds }, from) =>
          feeds.map(({ stage, local }) => (
            <path d={edge(from, stage)} class={local ? "local" : undefined}>
              <title>{local ? "Stays on its executor" : "Shuffled between executors"}</title>
            </path>
          )),
        )}
      </svg>
      {stages.map(({ operators, tasks, ms }, index) => (
        <div
          class={ms === slowestMs && stages.length > 1 ? "stage slowest" : "stage"}
          style={{ ...places[index], width, height: BOX.height }}
          title={operators.join(" → ")}
        >
          <strong>{captionOf(operators)[0]}</strong>
          <b>{formatMs(ms)}</b>
          <span>{captionOf(operators).slice(1).join(" · ")}</span>
          <small>{plural(tasks, "task")}</small>
          <i style={{ width: `${(100 * ms) / (slowestMs || 1)}%` }} />
        </div>
      ))}
    </div>
  );
}

function PhaseBar({ batch: { phases, durationMs } }: { readonly batch: BatchView }): VNode {
  const shown = PHASES.filter(([phase]) => phase !== "stalledMs" || phases.stalledMs > durationMs / 50);
  return (
    <div class="phases">
      <div class="bar">
        {shown.map(([phase, , colour]) => (
          <i key={phase} style={{ flexGrow: (100 * phases[phase]) / durationMs, background: `var(${colour})` }} />
        ))}
      </div>
      {shown.map(([phase, label, colour]) => (
        <span key={phase}>
          <i class="dot" style={{ background: `var(${colour})` }} />
          {label} <b>{formatMs(phases[phase])}</b>
        </span>
      ))}
    </div>
  );
}
