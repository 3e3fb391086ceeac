const counts = new Intl.NumberFormat("en");
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export const formatCount = (count: number): string => counts.format(count);

/** Such as `12.5K`. */
export const formatShort = (count: number): string => short.format(count);

export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

export function formatSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${digits.format(bytes / 1024 ** power)} ${units[power]}`;
}

export function formatMs(ms: number): string {
  if (ms >= 48 * 3_600_000) return `${formatCount(Math.round(ms / 86_400_000))} days`;
  if (ms >= 120 * 60_000) return `${digits.format(ms / 3_600_000)} h`;
  if (ms >= 120_000) return `${digits.format(ms / 60_000)} min`;
  if (ms >= 999.5) return `${digits.format(ms / 1000)} s`;
  return `${ms < 10 ? Number(ms.toFixed(ms < 1 ? 2 : 1)) : Math.round(ms)} ms`;
}

/** In the browser's time zone. */
export function formatClock(time: number): string {
  return new Date(time).toLocaleTimeString("en-GB");
}
