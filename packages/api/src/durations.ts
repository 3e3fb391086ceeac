/** Durations are plain milliseconds. These only make them easier to read. */
export function seconds(count: number): number {
  return Math.round(count * 1000);
}

export function minutes(count: number): number {
  return seconds(count * 60);
}

export function hours(count: number): number {
  return minutes(count * 60);
}
