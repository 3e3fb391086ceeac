import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { formatClock } from "../format.js";
import { useWidth } from "../use-width.js";

export interface Line {
  /** A variable of the style sheet, such as `--teal`. */
  readonly colour: string;
  readonly style: "area" | "thin" | "dashed";
}

export interface PlotProps {
  /** `lines`, `format` and `binary` are read once, and must not change. */
  readonly lines: readonly Line[];
  readonly format: (value: number) => string;
  /** Ticks fall on powers of two. */
  readonly binary: boolean;
  /** Times in milliseconds, then the values of each line. */
  readonly data: uPlot.AlignedData;
  readonly from: number;
  readonly to: number;
  /** Called with the index of the point under the pointer, whichever of the job's plots the pointer is over. */
  readonly onPoint: (index: number | undefined) => void;
}

const HEIGHT = 112;
const LABEL_MARGIN = 22;
const POWERS_OF_TWO = Array.from({ length: 50 }, (_, power) => 2 ** power);

/** Returns a getter for a CSS variable. uPlot calls it at each drawing, so a change of theme needs only a redraw. */
const variable = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(name).trim();

export function Plot(props: PlotProps): VNode {
  const [box, width] = useWidth();
  const plot = useRef<uPlot>();
  const latest = useRef(props);
  latest.current = props;
  useEffect(() => {
    const made = (plot.current = new uPlot(optionsOf(latest), props.data, box.current!));
    return () => made.destroy();
  }, []);
  useEffect(() => {
    if (width > 0 && width !== plot.current!.width) plot.current!.setSize({ width, height: HEIGHT });
    plot.current!.setData(props.data);
  }, [width, props.data]);
  return <div class="plot" ref={box} />;
}

function optionsOf(props: { readonly current: PlotProps }): uPlot.Options {
  const { lines, format, binary } = props.current;
  const axis: uPlot.Axis = {
    stroke: variable("--muted"),
    font: `11px ${getComputedStyle(document.body).fontFamily}`,
    ticks: { show: false },
    gap: 6,
  };
  return {
    width: 300,
    height: HEIGHT,
    ms: 1,
    padding: [8, 6, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, sync: { key: "job" }, points: { size: 6 } },
    hooks: { setCursor: [({ cursor }) => props.current.onPoint(cursor.idx ?? undefined)] },
    scales: {
      x: { range: () => [props.current.from, props.current.to] },
      y: { range: (_, __, max) => [0, max > 0 ? max * 1.15 : 1] },
    },
    axes: [
      { ...axis, size: 20, space: 84, grid: { show: false }, values: clockLabels },
      {
        ...axis,
        size: 54,
        space: 22,
        ...(binary && { incrs: POWERS_OF_TWO }),
        grid: { stroke: variable("--line"), width: 1 },
        // If all values are zero, the axis has the made-up range 0 to 1. Label only the zero then.
        values: ({ scales }, ticks) => ticks.map((tick) => (tick > 0 && scales["y"]!.max === 1 ? "" : format(tick))),
      },
    ],
    series: [{}, ...lines.map(seriesOf)],
  };
}

/** Leaves out labels near either end of the axis, which would be cut off or overlap the other axis. */
function clockLabels(plot: uPlot, times: number[]): string[] {
  const width = plot.bbox.width / uPlot.pxRatio;
  const fits = (x: number): boolean => x > LABEL_MARGIN && x < width - LABEL_MARGIN;
  return times.map((time) => (fits(plot.valToPos(time, "x")) ? formatClock(time) : ""));
}

function seriesOf({ colour, style }: Line): uPlot.Series {
  const stroke = variable(colour);
  // A point with no neighbour makes no line, and so is drawn as a dot.
  const lone: uPlot.Series.Points.Filter = ({ data }, series) =>
    [...data[series]!.keys()].filter((at) => data[series]![at - 1] == null && data[series]![at + 1] == null);
  if (style === "dashed") return { stroke, width: 1, dash: [4, 4], spanGaps: true, points: { show: false } };
  if (style === "thin") return { stroke: () => `${stroke()}66`, width: 1, points: { show: false } };
  return { stroke, width: 1.75, fill: () => `${stroke()}1f`, points: { show: false, filter: lone, fill: stroke } };
}
