import { once } from "node:events";
import { inspect, stripVTControlCharacters } from "node:util";

/** Writes a message for the user to standard error. Standard output is reserved for a command's result. */
export function say(text: string): void {
  process.stderr.write(`${text}\n`);
}

export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** Colour is for a person at a terminal, and never for a pipe or a file. `NO_COLOR` turns it off. */
export function hasColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && !process.env["NO_COLOR"] && process.env["TERM"] !== "dumb";
}

export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const [on, off] = inspect.colors[style]!;
  return hasColour(stream) ? `\x1b[${on}m${text}\x1b[${off}m` : text;
}

const STATE_STYLES: Readonly<Record<string, Style>> = {
  running: "green",
  up: "green",
  waiting: "yellow",
  draining: "yellow",
  failed: "red",
};

/** Colours the state of a job or an executor. */
export function paintState(state: string): string {
  return paint(STATE_STYLES[state] ?? "dim", state);
}

/** Such as `1,234,567`. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

const FIGURE = /^(-|[\d,.]+( ?[A-Za-z%/]+)?)$/;

/** Formats a table. Columns of numbers, with or without a unit, are aligned right, except for the first column. */
export function formatTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const cells = [header, ...rows].map((row) => row.map(String));
  const plain = cells.map((row) => row.map(stripVTControlCharacters));
  const columns = header.map((_, column) => ({
    width: Math.max(...plain.map((row) => row[column]!.length)),
    right: column > 0 && plain.slice(1).every((row) => FIGURE.test(row[column]!)),
  }));
  const lines = cells.map((row, at) => {
    const padded = columns.map(({ width, right }, column) => {
      const padding = " ".repeat(width - plain[at]![column]!.length);
      return right ? padding + row[column]! : row[column]! + padding;
    });
    return padded.join("  ").trimEnd();
  });
  return lines.map((line, at) => `${at === 0 ? paint("bold", line) : line}\n`).join("");
}

/** One press of Ctrl-C can arrive twice: from the terminal, and again from a parent such as npm that passes it on. */
const SAME_SIGNAL_MS = 500;

/** The first SIGINT or SIGTERM asks for a graceful end, and a later one for an immediate end. */
export function onInterrupt(graceful: () => void, immediate: () => void = () => process.exit(1)): void {
  let firstAt: number | undefined;
  const handle = (): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      graceful();
    } else if (performance.now() - firstAt > SAME_SIGNAL_MS) {
      immediate();
    }
  };
  process.on("SIGINT", handle).on("SIGTERM", handle);
}
