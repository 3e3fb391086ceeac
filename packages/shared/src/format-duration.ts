/** Such as `12 ms`, `3.5 s`, `4 min 10 s`, `2 h 5 min` or `3 days`. */
export function formatDuration(ms: number): string {
  const [seconds, minutes] = [Math.round(ms / 1000), Math.round(ms / 60_000)];
  if (Math.round(ms) < 1000) return `${Math.round(ms)} ms`;
  if (seconds < 60) return `${seconds < 10 ? Number((ms / 1000).toFixed(1)) : seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.round(minutes / (24 * 60))} days`;
}
