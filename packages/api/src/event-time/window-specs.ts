import {
  definitionError,
  limits,
  preview,
  type CalendarUnit,
  type Origin,
  type WindowGeometry,
} from "@millrace/shared";
import { checkOptions, originOf } from "../arguments.js";
import { checkSpan } from "./spans.js";

declare const isWindowSpec: unique symbol;

/** How `windowBy` cuts time into windows. `tumbling`, `sliding`, `session` and `calendar` make one. */
export interface WindowSpec {
  readonly [isWindowSpec]: true;
}

interface Alignment {
  /** Moves the windows' bounds this many milliseconds later than multiples counted from 1970. */
  readonly offset?: number;
}

const geometries = new WeakMap<object, WindowGeometry>();
const UNITS: readonly CalendarUnit[] = ["hour", "day", "week", "month"];

/** Windows of `size` milliseconds that follow one another, so that each record is in exactly one. */
export function tumbling(size: number, options: Alignment = {}): WindowSpec {
  return slidingSpec(originOf("tumbling"), size, size, options);
}

/** Windows of `size` milliseconds, of which a new one starts every `slide`. */
export function sliding(size: number, slide: number, options: Alignment = {}): WindowSpec {
  return slidingSpec(originOf("sliding"), size, slide, options);
}

/** A window for each run of a key's records that are at most `gap` milliseconds apart. */
export function session(gap: number): WindowSpec {
  return specOf({ kind: "session", gapMs: checkSpan(originOf("session"), "the gap", gap, 1) });
}

/** The hours, days, weeks or months of a time zone, such as `"Europe/Berlin"`. Weeks start on Monday. */
export function calendar(unit: CalendarUnit, options: { readonly timeZone: string }): WindowSpec {
  const origin = originOf("calendar");
  if (!UNITS.includes(unit))
    throw definitionError(origin, `the unit is "hour", "day", "week" or "month", but got ${preview(unit)}.`);
  checkOptions(origin, options ?? {}, ["timeZone"]);
  const timeZone: unknown = options?.timeZone;
  if (typeof timeZone === "string" && isTimeZone(timeZone)) return specOf({ kind: "calendar", unit, timeZone });
  throw definitionError(
    origin,
    `timeZone must be the IANA name of a time zone, such as "Europe/Berlin" or "UTC", but is ${preview(timeZone)}.`,
  );
}

export function geometryOf(origin: Origin, spec: unknown): WindowGeometry {
  const geometry = geometries.get(spec as object);
  if (geometry) return geometry;
  throw definitionError(
    origin,
    `expected tumbling(…), sliding(…), session(…) or calendar(…) from "millrace", but got ${preview(spec)}.`,
  );
}

/** The windows as their author would write them. It is stored, to tell whether new code has the same windows. */
export function describeGeometry(geometry: WindowGeometry): string {
  if (geometry.kind === "session") return `session(${geometry.gapMs})`;
  if (geometry.kind === "calendar") return `calendar(${geometry.unit}, ${geometry.timeZone})`;
  const { sizeMs, slideMs, offsetMs } = geometry;
  const offset = offsetMs === 0 ? "" : `, offset ${offsetMs}`;
  return sizeMs === slideMs ? `tumbling(${sizeMs}${offset})` : `sliding(${sizeMs}, ${slideMs}${offset})`;
}

function slidingSpec(origin: Origin, size: number, slide: number, options: Alignment): WindowSpec {
  checkOptions(origin, options, ["offset"]);
  const sizeMs = checkSpan(origin, "the size", size, 1);
  const slideMs = checkSpan(origin, "the slide", slide, 1);
  const offset = checkSpan(origin, "offset", options.offset ?? 0);
  const windows = Math.ceil(sizeMs / slideMs);
  if (windows > limits.windowsPerRecord) {
    throw definitionError(
      origin,
      `each record would fall in ${windows} windows, and the limit is ${limits.windowsPerRecord}. ` +
        `Make the slide at least ${Math.ceil(sizeMs / limits.windowsPerRecord)} ms.`,
    );
  }
  return specOf({ kind: "sliding", sizeMs, slideMs, offsetMs: ((offset % slideMs) + slideMs) % slideMs });
}

function specOf(geometry: WindowGeometry): WindowSpec {
  const spec = Object.freeze({}) as WindowSpec;
  geometries.set(spec, geometry);
  return spec;
}

function isTimeZone(timeZone: string): boolean {
  try {
    // Newer versions of Node also take an offset such as "+02:00". A job must mean the same on all of them.
    return /^[A-Za-z]/.test(timeZone) && Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}
