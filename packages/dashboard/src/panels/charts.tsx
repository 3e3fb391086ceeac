import type { JobView, Sample } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Card } from "../card.js";
import { formatClock, formatMs, formatShort, formatSize, plural } from "../format.js";
import { Plot, type Line } from "./plot.js";

interface ChartSpec {
  readonly title: string;
  readonly area: string;
  readonly format: (value: number) => string;
  /** The first line's value is also shown as the large number above the chart. */
  readonly lines: readonly (Line & { read(sample: Sample, intervalMs: number): number })[];
  /** The text after that number. */
  remark(sample: Sample, intervalMs: number): string;
}

const CHARTS: readonly ChartSpec[] = [
  {
    title: "Input rate",
    area: "rate",
    format: formatShort,
    lines: [{ colour: "--teal", style: "area", read: (sample) => sample.recordsPerSecond }],
    remark: () => "records a second",
  },
  {
    title: "Batch time",
    area: "duration",
    format: formatMs,
    lines: [
      { colour: "--blue", style: "area", read: (sample) => sample.meanMs },
      { colour: "--blue", style: "thin", read: (sample) => sample.longestMs },
      { colour: "--amber", style: "dashed", read: (_, intervalMs) => intervalMs },
    ],
    remark: ({ meanMs }, intervalMs) =>
      `${Math.round((100 * meanMs) / intervalMs)}% of the ${formatMs(intervalMs)} interval`,
  },
  {
    title: "Lag",
    area: "lag",
    format: formatSize,
    lines: [{ colour: "--amber", style: "area", read: (sample) => sample.lagBytes }],
    remark: ({ lagBytes }) => (lagBytes === 0 ? "caught up" : "of input waiting"),
  },
  {
    title: "State size",
    area: "state",
    format: formatSize,
    lines: [{ colour: "--violet", style: "area", read: (sample) => sample.stateBytes }],
    remark: ({ keys }) => plural(keys, "key"),
  },
  {
    title: "Checkpoint bytes",
    area: "checkpoint",
    format: formatSize,
    lines: [{ colour: "--rose", style: "area", read: (sample) => sample.checkpointBytes }],
    remark: () => "for each batch",
  },
];

const SHORTEST_SPAN_MS = 20_000;

interface ChartsProps {
  readonly view: JobView;
  readonly samples: readonly Sample[];
  /** By the driver's clock. */
  readonly now: number;
  readonly spanMs: number;
}

/** The data and time range that all of a job's charts share. A point without a sample makes a gap in the line. */
interface Frame {
  readonly points: readonly { readonly time: number; readonly sample?: Sample }[];
  readonly from: number;
  readonly to: number;
  readonly intervalMs: number;
}

export function Charts({ view, samples, now, spanMs }: ChartsProps): VNode {
  const newest = samples.at(-1)?.time ?? now;
  // While a job waits, the time axis keeps moving, so that the gap shows how long it has waited.
  const to = view.state === "waiting" ? Math.max(now, newest) : newest;
  const from = Math.min(to - SHORTEST_SPAN_MS, Math.max(to - spanMs, samples[0]?.time ?? to));
  const frame = { points: pointsOf(samples, from, view.intervalMs), from, to, intervalMs: view.intervalMs || 1000 };
  const absence = view.state === "stopped" || view.state === "failed" ? "No batch under this driver" : "No batch yet";
  return (
    <>
      {CHARTS.map((spec) => (
        <Chart key={spec.area} spec={spec} frame={frame} absence={absence} />
      ))}
    </>
  );
}

function pointsOf(samples: readonly Sample[], from: number, intervalMs: number): Frame["points"] {
  const inside = samples.findIndex(({ time }) => time > from);
  // Include the last sample before the range, so that the line starts at the chart's left edge.
  const shown = samples.slice(inside < 0 ? -1 : Math.max(0, inside - 1));
  return shown.flatMap((sample, index) => {
    const { time, longestMs } = sample;
    const paused = (shown[index + 1]?.time ?? time) - time > 3 * Math.max(1000, intervalMs, longestMs);
    return paused ? [{ time, sample }, { time: time + 1 }] : [{ time, sample }];
  });
}

function Chart({ spec, frame, absence }: { spec: ChartSpec; frame: Frame; absence: string }): VNode {
  const { title, area, format, lines } = spec;
  const { points, from, to, intervalMs } = frame;
  const [pointed, setPointed] = useState<number>();
  const data = useMemo((): [number[], ...(number | null)[][]] => {
    const valuesOf = (line: ChartSpec["lines"][number]): (number | null)[] =>
      points.map(({ sample }) => (sample ? line.read(sample, intervalMs) : null));
    return [points.map(({ time }) => time), ...lines.map(valuesOf)];
  }, [frame]);
  const past = pointed === undefined ? undefined : points[pointed]?.sample;
  const sample = past ?? points.at(-1)?.sample;
  return (
    <Card title={title} area={`chart ${area}`} aside={past && formatClock(past.time)}>
      <p class="figure">
        <strong>{sample ? format(lines[0]!.read(sample, intervalMs)) : "–"}</strong>
        {sample && spec.remark(sample, intervalMs)}
      </p>
      {sample ? (
        <Plot {...{ lines, format, data, from, to }} binary={format === formatSize} onPoint={setPointed} />
      ) : (
        <div class="plot blank">{absence}</div>
      )}
    </Card>
  );
}
