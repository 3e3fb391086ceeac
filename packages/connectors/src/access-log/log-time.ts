/** The length of `10/Oct/2000:13:55:36 -0700`. */
export const timeLength = 26;

/** The length of `10/Oct/2000:13:55:36.123456789 -07:00`. */
export const longestTime = 37;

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
  return utcTime(year, month, day, hour, minute, second) - zoneMinutes * 60_000;
}

/** The common date or an ISO 8601 one, a time with an optional fraction, and a zone. Without a zone it is ambiguous. */
const anyTime =
  /^(?:(\d\d)\/(\w{3})\/(\d{4}):|(\d{4})-(\d\d)-(\d\d)[T ])(\d\d):(\d\d):(\d\d)(?:[.,](\d+))? ?(?:Z|UTC|GMT|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)$/;

/** The epoch milliseconds of the time between `start` and `end`, in any form that servers log, or NaN. */
export function anyTimeAt(line: string, start: number, end: number): number {
  const common = end - start === timeLength ? timeAt(line, start) : NaN;
  const match = Number.isNaN(common) ? anyTime.exec(line.slice(start, end)) : null;
  if (match === null) return common;
  const [, day, monthName, year, isoYear, isoMonth, isoDay, hour, minute, second, fraction = "", sign, ...zone] = match;
  const month = monthName === undefined ? Number(isoMonth) - 1 : (months.get(monthName) ?? NaN);
  const clock = [Number(hour), Number(minute), Number(second)] as const;
  const time = utcTime(Number(year ?? isoYear), month, Number(day ?? isoDay), ...clock);
  const zoneMinutes = (sign === "-" ? -1 : 1) * (60 * Number(zone[0] ?? 0) + Number(zone[1] ?? 0));
  return time + Number(fraction.padEnd(3, "0").slice(0, 3)) - zoneMinutes * 60_000;
}

function utcTime(year: number, month: number, day: number, hour: number, minute: number, second: number): number {
  // Date.UTC would turn 31 February into March. A 60th second is a leap second.
  if (!(year >= 100 && day >= 1 && day <= daysIn(month, year) && hour < 24 && minute < 60 && second <= 60)) return NaN;
  return Date.UTC(year, month, day, hour, minute, second);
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
