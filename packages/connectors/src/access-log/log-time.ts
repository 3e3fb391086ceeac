/** The length of `10/Oct/2000:13:55:36 -0700`. */
export const timeLength = 26;

const months = new Map(
  ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"].map((name, at) => [name, at]),
);
const monthDays = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The epoch milliseconds of the log time at `at`, or NaN. */
export function timeAt(line: string, at: number): number {
  const separated =
    line[at + 2] === "/" &&
    line[at + 6] === "/" &&
    line[at + 11] === ":" &&
    line[at + 14] === ":" &&
    line[at + 17] === ":" &&
    line[at + 20] === " ";
  const month = separated ? months.get(line.slice(at + 3, at + 6)) : undefined;
  if (month === undefined) return NaN;
  const day = numberAt(line, at, 2);
  const year = numberAt(line, at + 7, 4);
  const hour = numberAt(line, at + 12, 2);
  const minute = numberAt(line, at + 15, 2);
  const second = numberAt(line, at + 18, 2);
  const sign = line[at + 21] === "+" ? 1 : line[at + 21] === "-" ? -1 : NaN;
  const zoneMinutes = sign * (60 * numberAt(line, at + 22, 2) + numberAt(line, at + 24, 2));
  // Date.UTC would turn 31 February into March. A 60th second is a leap second.
  if (!(year >= 100 && day >= 1 && day <= daysIn(month, year) && hour < 24 && minute < 60 && second <= 60)) return NaN;
  return Date.UTC(year, month, day, hour, minute, second) - zoneMinutes * 60_000;
}

/** The number that `length` digits at `at` spell, or NaN. */
export function numberAt(line: string, at: number, length: number): number {
  let value = 0;
  for (let index = at; index < at + length; index++) {
    const digit = line.charCodeAt(index) - 48;
    if (!(digit >= 0 && digit <= 9)) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

function daysIn(month: number, year: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 1 && isLeap ? 29 : (monthDays[month] ?? 0);
}
