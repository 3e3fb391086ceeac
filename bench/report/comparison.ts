import { MAIN_CASES } from "../cases.js";
import { ENGINE_TITLES, type EngineName } from "../engines/engine.js";
import type { Round } from "../round.js";
import { format, spread, table, times } from "./markdown.js";
import { stolenPercent, type Lookup, type Measures } from "./measures.js";

export const ENGINE_NAMES = Object.keys(ENGINE_TITLES) as EngineName[];

/** One row for each main workload. */
export function overview(of: Lookup): string {
  const rows = MAIN_CASES.map(({ name }) => {
    const cell = (measures: Measures): string => {
      if (name === "floor") return `${format(measures.batchMs())} / ${format(measures.batchMs(0.99))}`;
      return name === "dense" ? format(measures.meanBatchMs) : spread(measures.rates.map((rate) => rate / 1e6));
    };
    const unit = { floor: "median / 99th percentile, ms", dense: "ms a batch" }[name] ?? "million lines a second";
    const engines = ENGINE_NAMES.map((engine) => of(name, engine));
    return [`${name}, ${unit}`, ...engines.map((measures) => (measures.rounds.length > 0 ? cell(measures) : "–"))];
  });
  return table([["Workload", ...Object.values(ENGINE_TITLES)], ...rows]);
}

/** All that was measured on one case, with a column for each engine. */
export function comparison(name: string, of: Lookup): string {
  const engines = ENGINE_NAMES.filter((engine) => of(name, engine).rounds.length > 0);
  const row = (label: string, cell: (measures: Measures) => string): string[] => [
    label,
    ...engines.map((engine) => cell(of(name, engine))),
  ];
  const overRounds = (label: string, read: (round: Round) => number): string[] =>
    row(label, ({ rounds }) => spread(rounds.map(read)));
  const { shape, checksum } = of(name, engines[0]).result!;
  return [
    `### ${name}`,
    `${format(shape.keys, 0)} keys. ${format(shape.measured, 0)} measured batches of ${format(shape.batchRecords, 0)} ` +
      `lines, after ${shape.fill + shape.warmUp} to fill and warm up. Checksum of the final state: \`${checksum}\`.`,
    table([
      ["", ...engines.map((engine) => ENGINE_TITLES[engine])],
      row("Rounds", ({ rounds }) => String(rounds.length)),
      row("Thousand lines a second", ({ rates }) => spread(rates.map((rate) => rate / 1000))),
      row("Millrace's throughput over it", (measures) => times(of(name).rateOver(measures))),
      row("Median batch (quartiles), ms", ({ batches }) => spread(batches, 0.25)),
      row("Slowest batch, ms", (measures) => format(measures.batchMs(1))),
      row("CPU time a batch, ms", (measures) => format(measures.cpuMs())),
      overRounds("Time stolen by the hypervisor, %", stolenPercent),
      overRounds("Peak memory, MB", ({ peakBytes }) => peakBytes / 1e6),
      overRounds("Start-up, s", ({ startUpMs }) => startUpMs / 1000),
      overRounds("Filling and warm-up, s", ({ warmUpMs }) => warmUpMs / 1000),
    ]),
  ].join("\n\n");
}
