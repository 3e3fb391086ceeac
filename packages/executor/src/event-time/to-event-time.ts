import { preview, promiseReturned } from "@millrace/shared";

/** A little less than the range of a `Date`, so that the bounds of any window around a time are dates too. */
const FURTHEST_MS = 8e15;
const ISO_TIME = /^((?:[+-]\d\d)?\d{4})-(\d\d)-(\d\d)[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?$/i;
const DAYS_IN_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Milliseconds, a `Date` or an ISO string with a zone, as whole milliseconds. `subject` starts the error's sentence. */
export function toEventTime(value: unknown, subject: string): number {
  const time = typeof value === "number" ? value : fromOtherType(value, subject);
  if (Math.abs(time) <= FURTHEST_MS) return Math.floor(time);
  if (!Number.isFinite(time)) throw notATime(value, subject);
  throw new RangeError(
    `${subject} is in milliseconds, but ${time} is beyond any date. If it is in nanoseconds, divide it by 1e6.`,
  );
}

function fromOtherType(value: unknown, subject: string): number {
  if (value instanceof Date) return value.getTime();
  if (value instanceof Promise) throw promiseReturned(value);
  const parts = typeof value === "string" ? ISO_TIME.exec(value) : null;
  if (!parts) throw notATime(value, subject);
  const [text, year, month, day, zone] = parts;
  if (zone === undefined) {
    throw new TypeError(
      `${subject} needs a time zone, or each machine would read it differently, but got ${preview(value)}. ` +
        `Add "Z" for UTC, or an offset such as "+02:00".`,
    );
  }
  // `Date.parse` would take the 30th of February for a day in March.
  if (Number(day) > daysIn(Number(year), Number(month))) return NaN;
  // This is the one form that the language defines. PostgreSQL, for one, writes a space and an offset such as "+02".
  const local = text.slice(0, -zone.length).trimEnd().replace(/[t ]/, "T").replace(",", ".");
  return Date.parse(
    local + (zone.length === 1 ? "Z" : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}`),
  );
}

function daysIn(year: number, month: number): number {
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 2 && !isLeapYear ? 28 : (DAYS_IN_MONTH[month - 1] ?? 0);
}

function notATime(value: unknown, subject: string): TypeError {
  const isNumeric = typeof value === "bigint" || (typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value));
  return new TypeError(
    `${subject} is a number of milliseconds, a Date, or an ISO string with a zone such as "2025-01-31T12:00:00Z", ` +
      `but got ${preview(value)}.${isNumeric ? " Convert it with Number()." : ""}`,
  );
}
