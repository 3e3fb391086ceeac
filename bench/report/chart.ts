import { MAIN_CASES } from "../cases.js";
import { ENGINE_TITLES } from "../engines/engine.js";
import type { Results } from "../results.js";
import { ENGINE_NAMES } from "./comparison.js";
import { format } from "./markdown.js";
import { lookupIn, type Lookup, type Measures } from "./measures.js";

const COLUMNS = 2;
const MARGIN = 20;
const PANEL = { width: 430, height: 164, barsTop: 44 };
const BAR = { left: 146, longest: 215, height: 14, step: 21 };

// The chart paints its own background, so it is legible on a page whose theme differs from the system's.
const STYLE = `
  svg { font: 13px system-ui, sans-serif }
  .paper { fill: #ffffff } text { fill: #1f2328 } .unit { fill: #59636e; font-size: 12px }
  .title { font-size: 15px; font-weight: 600 } .peer { fill: #9aa4af } .millrace { fill: #0969da }
  @media (prefers-color-scheme: dark) {
    .paper { fill: #0d1117 } text { fill: #f0f6fc } .unit { fill: #9198a1 }
    .peer { fill: #656c76 } .millrace { fill: #4493f8 }
  }`;

/** A panel of bars for each main workload, each on its own scale from zero. Longer is faster in all of them. */
export function drawChart(results: Results): string {
  const of = lookupIn(results);
  const panels = MAIN_CASES.flatMap(({ name }) => panelOf(name, of)).map((panel, index) => {
    const [x, y] = [(index % COLUMNS) * PANEL.width, Math.floor(index / COLUMNS) * PANEL.height];
    return `<g transform="translate(${MARGIN + x} ${MARGIN + y})">\n${panel}\n</g>`;
  });
  const [width, height] = [MARGIN + COLUMNS * PANEL.width, MARGIN + Math.ceil(panels.length / COLUMNS) * PANEL.height];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    "<title>Each engine's speed on each workload. Longer is faster.</title>",
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${width}" height="${height}" rx="6"/>`,
    ...panels,
    "</svg>\n",
  ].join("\n");
}

function panelOf(name: string, of: Lookup): string[] {
  const byBatch = name === "floor" || name === "dense";
  const speed = (measures: Measures): number => (byBatch ? 1000 / measures.meanBatchMs : measures.rate / 1e6);
  const speeds = ENGINE_NAMES.map((engine) => ({ engine, value: speed(of(name, engine)) })).filter(
    ({ value }) => value > 0,
  );
  if (speeds.length === 0) return [];
  const fastest = Math.max(...speeds.map(({ value }) => value));
  const bars = speeds.flatMap(({ engine, value }, row) => {
    const top = PANEL.barsTop + row * BAR.step;
    const baseline = top + BAR.height - 2;
    const length = Math.max(1, Math.round((value / fastest) * BAR.longest));
    const kind = engine === "millrace" ? engine : "peer";
    return [
      `<text y="${baseline}">${ENGINE_TITLES[engine]}</text>`,
      `<rect class="${kind}" x="${BAR.left}" y="${top}" width="${length}" height="${BAR.height}" rx="2"/>`,
      `<text x="${BAR.left + length + 6}" y="${baseline}">${format(value)}</text>`,
    ];
  });
  const unit = `${byBatch ? "Batches" : "Million lines"} a second`;
  return [
    [`<text class="title" y="14">${name}</text>`, `<text class="unit" y="32">${unit}</text>`, ...bars].join("\n"),
  ];
}
