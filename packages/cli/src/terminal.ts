import { once } from "node:events";

/** A remark to the person. Standard output is kept for what was asked for. */
export function say(text: string): void {
  process.stderr.write(`${text}\n`);
}

export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export function formatTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column]!.length)));
  return cells
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column]!))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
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
