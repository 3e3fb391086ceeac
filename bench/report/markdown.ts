import { quantile } from "../statistics.js";

/** With fewer decimals as it grows, unless they are given. What was not measured is a dash. */
export function format(value: number, decimals = value < 10 ? 2 : value < 100 ? 1 : 0): string {
  if (!Number.isFinite(value)) return "–";
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function times(ratio: number): string {
  return Number.isFinite(ratio) ? `${format(ratio)}×` : format(ratio);
}

/** The median, then the range that is left without the share `trim` at each end. */
export function spread(values: readonly number[], trim = 0): string {
  const [middle, low, high] = [0.5, trim, 1 - trim].map((share) => format(quantile(values, share)));
  return values.length <= 1 ? middle! : `${middle} (${low}–${high})`;
}

/** Laid out as Prettier would, with labels to the left and figures to the right. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]!.map((_, column) => Math.max(3, ...rows.map((cells) => cells[column]!.length)));
  const rule = widths.map((width, column) => (column === 0 ? "-" : ":").padStart(width, "-"));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return [rows[0]!, rule, ...rows.slice(1)].map((cells) => `| ${cells.map(pad).join(" | ")} |`).join("\n");
}
