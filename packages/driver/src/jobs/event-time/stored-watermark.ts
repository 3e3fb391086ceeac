import { watermarkField } from "../manifest-fields.js";

/** What a commit keeps of a node that has a watermark. A time of `-Infinity` means that there has been none. */
export interface StoredWatermark {
  readonly watermark: number;
  /** For an operator: how many records have ever been late. */
  readonly late: number;
  /** The rest is for a `withEventTime`: its largest time, and how long it has had no record and no backlog. */
  readonly largest: number;
  readonly quietMs: number;
  /** The largest time of each lane that has been begun, and has unread input. */
  readonly lanes: readonly (readonly [source: string, lane: string, largest: number])[];
}

export const NO_WATERMARK: StoredWatermark = {
  watermark: -Infinity,
  late: 0,
  largest: -Infinity,
  quietMs: 0,
  lanes: [],
};

export function storedWatermarkOf(fields: ReadonlyMap<string, string>, name: string): StoredWatermark {
  return { ...NO_WATERMARK, ...(JSON.parse(fields.get(watermarkField(name)) ?? "{}") as Partial<StoredWatermark>) };
}

/** The field's JSON, which leaves out whatever has not been set. */
export function watermarkText(stored: StoredWatermark): string {
  const isSet = ([name, value]: [string, unknown]): boolean =>
    name === "lanes" ? stored.lanes.length > 0 : value !== NO_WATERMARK[name as keyof StoredWatermark];
  return JSON.stringify(Object.fromEntries(Object.entries(stored).filter(isSet)));
}

export function laneTimesIn(stored: StoredWatermark, source: string): Map<string | null, number> {
  return new Map(stored.lanes.filter(([of]) => of === source).map(([, lane, time]) => [lane, time]));
}
