/** Stands in real output for a time that came from the clock. */
const NOW = "<now>";
const TIME = /\b\d{13}\b|\b\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z/g;
const DURATION = /(?<![\w.])\d{1,6}(?:\.\d+)? ?(?:ms|s)\b/g;
const LOOPBACK_PORT = /(?<=127\.0\.0\.1:)\d+/g;
const DAY_MS = 24 * 60 * 60_000;

/** Hides what differs from run to run in the same way on both sides. */
function tidy(text: string): string {
  const lines = text.split("\n").map((line) => line.replaceAll(/\s+/g, " ").trim());
  const kept = lines.filter((line) => line !== "").map((line) => `${line}\n`);
  return kept.join("").replaceAll(DURATION, "<duration>").replaceAll(LOOPBACK_PORT, "<port>");
}

/** Only times near the present are hidden, so a time that comes from a page's own input is still compared. */
export function maskOutput(real: string): string {
  const isNow = (time: string): boolean => Math.abs(new Date(Number(time) || time).getTime() - Date.now()) < DAY_MS;
  return tidy(real).replaceAll(TIME, (time) => (isNow(time) ? NOW : time));
}

function patternOf(shown: string): string {
  const literal = (text: string): string => text.replaceAll(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return tidy(shown)
    .split(new RegExp(`(^…\n|…|${TIME.source})`, "m"))
    .map((part, index) => {
      if (index % 2 === 0) return literal(part);
      if (part === "…\n") return "(?:.*\n)*?";
      return part === "…" ? ".*" : `(?:${literal(part)}|${NOW})`;
    })
    .join("");
}

/** Whether a page shows all of a command's masked output. */
export function showsAll(shown: string, masked: string): boolean {
  return new RegExp(`^${patternOf(shown)}$`).test(masked);
}

/** Where the shown lines end in a terminal's masked output, if they appear after the offset `from`. */
export function findShown(shown: string, masked: string, from: number): number | undefined {
  const match = new RegExp(`^${patternOf(shown)}`, "m").exec(masked.slice(from));
  return match ? from + match.index + match[0].length : undefined;
}
