import type { CalendarUnit, WindowGeometry } from "@millrace/shared";
import type * as Polyfill from "temporal-polyfill";
import { modulo, type Grid } from "./grid.js";

type CalendarGeometry = WindowGeometry & { kind: "calendar" };
type LocalTime = Polyfill.Temporal.ZonedDateTime;

interface Period {
  readonly start: number;
  readonly end: number;
}

const HOUR_MS = 3_600_000;
const CACHED_PERIODS = 512;
const grids = new WeakMap<CalendarGeometry, Grid>();

/** All shards share one grid, so that a period's bounds are worked out once. */
export function calendarGrid(geometry: CalendarGeometry): Grid {
  if (!grids.has(geometry)) grids.set(geometry, new CalendarGrid(geometry));
  return grids.get(geometry)!;
}

/** Hours, days, weeks or months in a time zone. They follow one another without gaps, and each is one slice. */
class CalendarGrid implements Grid {
  private readonly periods: Period[] = [];
  private latest: Period = { start: 0, end: 0 };

  constructor(private readonly geometry: CalendarGeometry) {}

  sliceOf(time: number): number {
    return this.periodOf(time).start;
  }

  firstEndAfter(time: number): number {
    return this.periodOf(time).end;
  }

  lastEndOf(time: number): number {
    return this.periodOf(time).end;
  }

  startOf(end: number): number {
    return this.periodOf(end - 1).start;
  }

  private periodOf(time: number): Period {
    if (this.latest.start <= time && time < this.latest.end) return this.latest;
    let period = this.periods.findLast(({ start, end }) => start <= time && time < end);
    if (!period) {
      const { unit, timeZone } = this.geometry;
      period = unit === "hour" ? hourOf(time, timeZone) : daysOf(time, timeZone, unit);
      if (this.periods.push(period) > CACHED_PERIODS) this.periods.shift();
    }
    return (this.latest = period);
  }
}

function localTime(time: number, timeZone: string): LocalTime {
  // Loaded here, so that only jobs with calendar windows pay for it. It is an ES module, which Jest's `require` refuses.
  const { createRequire } = process.getBuiltinModule("node:module");
  const { Temporal } = createRequire(import.meta.url)("temporal-polyfill") as typeof Polyfill;
  return Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(timeZone);
}

/** An hour also ends where the clocks change. So the hour that is repeated in autumn is two windows. */
function hourOf(time: number, timeZone: string): Period {
  const offsetAt = (instant: number): number => localTime(instant, timeZone).offsetNanoseconds / 1e6;
  const changeAfter = (instant: number): number =>
    localTime(instant, timeZone).getTimeZoneTransition("next")!.epochMilliseconds;
  const offsetMs = offsetAt(time);
  const start = time - modulo(time + offsetMs, HOUR_MS);
  const end = start + HOUR_MS;
  return {
    start: offsetAt(start) === offsetMs ? start : changeAfter(start),
    end: offsetAt(end - 1) === offsetMs ? end : changeAfter(time),
  };
}

function daysOf(time: number, timeZone: string, unit: Exclude<CalendarUnit, "hour">): Period {
  const date = localTime(time, timeZone).toPlainDate();
  const length = { day: { days: 1 }, week: { weeks: 1 }, month: { months: 1 } }[unit];
  const startOf = (day: typeof date): number => day.toZonedDateTime(timeZone).epochMilliseconds;
  let first = date.subtract({ days: { day: 0, week: date.dayOfWeek - 1, month: date.day - 1 }[unit] });
  // Where clocks go back just after midnight, they show the old date again although the new day has begun.
  if (startOf(first.add(length)) <= time) first = first.add(length);
  return { start: startOf(first), end: startOf(first.add(length)) };
}
