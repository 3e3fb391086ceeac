import { availableParallelism, cpus, totalmem } from "node:os";
import type { Comparison, Round } from "./compare.js";
import { median, quantile, sum } from "./statistics.js";

export function formatMachine(): string {
  const memory = `${format(totalmem() / 2 ** 30)} GiB`;
  return `Measured on ${availableParallelism()} cores of ${cpus()[0]?.model}, with ${memory} and Node ${process.versions.node}.\n`;
}

/** As Markdown. Ratios are the first engine's throughput over each other's. */
export function formatComparison({ input, results }: Comparison): string {
  const first = results[0]!;
  const { batchRecords, phases } = input;
  const rate = ({ batchMs }: Round): number => (batchRecords * batchMs.length) / sum(batchMs) / 1000;
  const batches = (rounds: readonly Round[]): number[] => rounds.flatMap(({ batchMs }) => batchMs);
  const row = (label: string, cell: (rounds: readonly Round[]) => string): string[] => [
    label,
    ...results.map(({ rounds }) => cell(rounds)),
  ];
  const rows = [
    ["", ...results.map(({ engine }) => engine.title)],
    row("Million records a second", (rounds) => spread(rounds.map(rate), 2)),
    row(`${first.engine.title}'s throughput over it`, (rounds) =>
      rounds === first.rounds ? "" : `${format(median(first.rounds.map(rate)) / median(rounds.map(rate)), 2)}×`,
    ),
    row("Median batch (quartiles), ms", (rounds) => spread(batches(rounds), 0, 0.25)),
    row("Slowest batch, ms", (rounds) => format(Math.max(...batches(rounds)))),
    row("CPU time a batch, ms", (rounds) => spread(rounds.map(({ cpuMs }) => cpuMs / phases.measured))),
    row("Peak memory of all processes, MB", (rounds) => spread(rounds.map(({ peakBytes }) => peakBytes / 1e6))),
    row("Start-up to the first batch's end, s", (rounds) =>
      spread(
        rounds.map(({ startUpMs }) => startUpMs / 1000),
        1,
      ),
    ),
    row("Filling and warm-up, s", (rounds) =>
      spread(
        rounds.map(({ warmUpMs }) => warmUpMs / 1000),
        1,
      ),
    ),
  ];
  const ownFigures = results.flatMap(({ engine, rounds }) => {
    const own = rounds[0]!.figures.map(({ label, decimals }, index) => [
      label,
      spread(
        rounds.map(({ figures }) => figures[index]!.value),
        decimals,
      ),
    ]);
    return own.length === 0 ? [] : [table([["", engine.title], ...own])];
  });
  const rounds = first.rounds.length === 1 ? "One round" : `The median and range of ${first.rounds.length} rounds`;
  return `${[
    `### ${input.workload}, ${format(input.keys)} keys`,
    `${rounds} of ${phases.measured} measured batches of ${format(batchRecords)} records, after ` +
      `${phases.fill + phases.warmUp} to fill and warm up. Every final state had the checksum \`${input.checksum}\`.`,
    table(rows),
    ...ownFigures,
    results.map(({ engine }) => `- ${engine.title}: ${engine.describe(input)}.`).join("\n"),
  ].join("\n\n")}\n`;
}

/** The median, then the range that is left without the share `trim` at each end. */
function spread(values: readonly number[], decimals = 0, trim = 0): string {
  const [middle, low, high] = [0.5, trim, 1 - trim].map((share) => format(quantile(values, share), decimals));
  return values.length === 1 ? middle! : `${middle} (${low}–${high})`;
}

function format(value: number, decimals = 0): string {
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** Laid out as Prettier would, with labels to the left and figures to the right. */
function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((cells) => cells[column]!.length)));
  const rule = widths.map((width, column) => (column === 0 ? "-" : ":").padStart(width, "-"));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return [rows[0]!, rule, ...rows.slice(1)].map((cells) => `| ${cells.map(pad).join(" | ")} |`).join("\n");
}
