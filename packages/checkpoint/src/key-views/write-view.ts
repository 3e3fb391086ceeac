import { EncodedKey, EntryKeyWriter, Section, slotName, type SlotName } from "@millrace/codec";
import { preview, UnstorableError, type Layout, type SlotKind } from "@millrace/shared";
import type { MapItem, MapSize } from "@millrace/state";
import type { KeyView } from "./key-view.js";

type Write = (section: Section, time: number, value: unknown, slot?: SlotName, item?: EncodedKey) => void;

const entryKey = new EntryKeyWriter();
const itemKey = new EncodedKey();

/**
 * Turns a key's view back into entries, for an import. A person may have edited it, so a view that its operator could
 * not use is an `UnstorableError`.
 */
export function writeView(
  key: EncodedKey,
  given: unknown,
  layout: Layout,
  add: (key: EntryKeyWriter, value: unknown) => void,
): void {
  const view = checkView(given, layout);
  const write: Write = (section, time, value, slot, item) => {
    entryKey.write(section, time, slot, item);
    add(entryKey, value);
  };
  let serial = 0;
  const append = (section: Section, time: number, value: unknown): void => {
    itemKey.set(serial++);
    write(section, time, value, undefined, itemKey);
  };
  entryKey.setOwner(key.words, 0, key.length);
  write(Section.replaces, 0, 0);
  for (const [name, value] of Object.entries(view.state ?? {})) writeSlot(name, value, layout.slots ?? {}, write);
  for (const [time, value] of view.waiting ?? []) append(Section.waiting, time, value);
  for (const [time, value] of view.values ?? []) append(Section.item, time, value);
  for (const [time, ...kept] of view.left ?? []) append(Section.left, time, kept);
  for (const [time, ...kept] of view.right ?? []) append(Section.right, time, kept);
  for (const [time, total] of view.slices ?? []) write(Section.slice, time, total);
  for (const [time, row] of view.rows ?? []) write(Section.row, time, row);
  for (const [start, end, total] of view.sessions ?? []) {
    write(Section.session, start, end);
    write(Section.sessionValue, start, total);
  }
  if (view.seenUntil !== undefined) write(Section.seen, 0, view.seenUntil);
  for (const time of view.timers ?? []) write(Section.timer, time, 0);
  for (const time of view.closes ?? []) write(Section.close, time, 0);
  for (const time of view.expires ?? []) write(Section.expire, time, 0);
}

function writeSlot(name: string, value: unknown, kinds: Readonly<Record<string, SlotKind>>, write: Write): void {
  if (!Object.hasOwn(kinds, name))
    throw new UnstorableError(`its "slots" do not list the slot ${JSON.stringify(name)}`);
  const slot = slotName(name);
  if (kinds[name] === "value") {
    if (value !== undefined) write(Section.value, 0, value, slot);
  } else if (kinds[name] === "list") {
    if (!Array.isArray(value))
      throw new UnstorableError(`the slot ${JSON.stringify(name)} is a list, and must be an array`);
    value.forEach((item, index) => write(Section.listItem, index, item, slot));
    if (value.length > 0) write(Section.listLength, 0, value.length, slot);
  } else {
    if (!(value instanceof Map))
      throw new UnstorableError(`the slot ${JSON.stringify(name)} is a map, and must be {"$map":[[key,value]]}`);
    const seen = new Set<string>();
    for (const [key, item] of value) {
      itemKey.set(key);
      write(Section.mapItem, 0, [seen.size, item] satisfies MapItem, slot, itemKey);
      seen.add(itemKey.bytes.toString("latin1", 0, itemKey.length));
    }
    if (seen.size > 0) write(Section.mapSize, 0, [seen.size, seen.size + 1] satisfies MapSize, slot);
  }
}

type Check = (value: unknown) => boolean;

const isAnything: Check = () => true;
const isTime: Check = Number.isSafeInteger;
const isBoolean: Check = (value) => typeof value === "boolean";
const isObject: Check = (value) =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const tuplesOf = (...checks: Check[]): Check =>
  listOf(
    (value) => Array.isArray(value) && value.length === checks.length && checks.every((check, at) => check(value[at])),
  );

const TIMES = [listOf(isTime), "a list of times in milliseconds"] as const;
const TIMED_VALUES = [tuplesOf(isTime, isAnything), "a list of [time, value]"] as const;
const KEPT_RECORDS = [tuplesOf(isTime, isBoolean, isAnything), "a list of [time, matched, value]"] as const;
const FORMS: Readonly<Record<keyof KeyView, readonly [Check, string]>> = {
  ...{ timers: TIMES, closes: TIMES, expires: TIMES, left: KEPT_RECORDS, right: KEPT_RECORDS },
  ...{ waiting: TIMED_VALUES, slices: TIMED_VALUES, values: TIMED_VALUES, rows: TIMED_VALUES },
  state: [isObject, "an object of slots"],
  sessions: [tuplesOf(isTime, isTime, isAnything), "a list of [start, end, total]"],
  seenUntil: [isTime, "a time in milliseconds"],
};

/** The parts that each kind of operator has, by the first word of its layout. All others are windows on a grid. */
const PARTS = new Map<string, readonly (keyof KeyView)[]>([
  ["process", ["state", "timers", "waiting"]],
  ["dedupe", ["seenUntil", "expires"]],
  ["intervalJoin", ["left", "right", "closes"]],
  ["joinLatest", ["rows", "waiting", "expires"]],
  ["session", ["sessions", "values", "closes", "expires"]],
]);

function checkView(given: unknown, layout: Layout): KeyView {
  const parts = PARTS.get(/^\w*/.exec(layout.text)![0]) ?? ["slices", "values", "closes", "expires"];
  const cure = "Keep the form that `state export` prints";
  if (!isObject(given)) throw new UnstorableError(`its value is ${preview(given)}, and must be an object. ${cure}`);
  const view = given as KeyView;
  for (const [name, part] of Object.entries(view) as [keyof KeyView, unknown][]) {
    if (!parts.includes(name))
      throw new UnstorableError(
        `its value has ${JSON.stringify(name)}, but ${layout.text} has only ${parts.join(", ")}`,
      );
    if (!FORMS[name][0](part)) throw new UnstorableError(`its "${name}" must be ${FORMS[name][1]}`);
  }
  const { closes = [], expires = [], sessions = [], slices = [], left = [], right = [], seenUntil } = view;
  const due = closes.length + expires.length;
  const ends = new Set(sessions.map(([, end]) => end));
  const fits = parts.includes("sessions")
    ? due === sessions.length && closes.every((time) => ends.has(time))
    : due > 0 || slices.length + left.length + right.length + Number(seenUntil !== undefined) === 0;
  if (fits) return view;
  throw new UnstorableError(`its "closes" and "expires" do not fit the rest, which would never be closed. ${cure}`);
}
