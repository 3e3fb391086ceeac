import { asBuffer, decodeEntryKey, ownerLengthOf, ownerTextOf, Section, wordsFor } from "@millrace/codec";
import type { EntryKey, ValueCodec } from "@millrace/codec";
import { ABSENT, type MapItem, type StateTable } from "@millrace/state";
import type { KeyView } from "./key-view.js";

type Entry = EntryKey & { readonly value: unknown };

/** The ids of each key's entries, in the order of the keys' first entries. */
export function idsByKey(table: StateTable): number[][] {
  const { keys } = table;
  const ids = new Map<string, number[]>();
  for (let id = 0; id < keys.count; id++) {
    if (table.kind(id) === ABSENT) continue;
    const owner = ownerTextOf(keys.keyWords(id), keys.keyStart(id));
    (ids.get(owner) ?? ids.set(owner, []).get(owner)!).push(id);
  }
  return [...ids.values()];
}

export function* keyViewsOf(table: StateTable): Generator<[key: unknown, view: KeyView]> {
  for (const ids of idsByKey(table))
    yield [table.userKey(ids[0]!), viewOf(ids.map((id) => entryOf(table, id, table.copy(id))))];
}

/** One key's encoded view at the last commit, also in the middle of a batch. It looks at every key of the shard. */
export function committedView(
  table: StateTable,
  codec: ValueCodec,
  key: Int32Array,
  length: number,
): Uint8Array | undefined {
  const { keys } = table;
  const count = wordsFor(length);
  const ids: number[] = [];
  for (let id = 0; id < keys.count; id++) {
    const words = keys.keyWords(id);
    const at = keys.keyStart(id);
    if (ownerLengthOf(words[at]!) !== length) continue;
    let same = 0;
    while (same < count && words[at + 1 + same] === key[same]) same++;
    if (same === count) ids.push(id);
  }
  const entries = table.committedStates(ids).flatMap((state, index) => {
    if (state === undefined) return [];
    return entryOf(table, ids[index]!, typeof state === "number" ? state : codec.decode(asBuffer(state)));
  });
  return entries.length === 0 ? undefined : Buffer.from(codec.encode(viewOf(entries)));
}

function entryOf({ keys }: StateTable, id: number, value: unknown): Entry {
  return { ...decodeEntryKey(keys.keyWords(id), keys.keyStart(id), keys.keyLength(id)), value };
}

function viewOf(entries: readonly Entry[]): KeyView {
  const inOrder = entries.toSorted((a, b) => a.time - b.time);
  const of = (section: Section): Entry[] => inOrder.filter((entry) => entry.section === section);
  const times = (section: Section): number[] => of(section).map(({ time }) => time);
  const pairs = (section: Section): [number, unknown][] => of(section).map(({ time, value }) => [time, value]);
  const kept = (section: Section): KeyView["left"] =>
    of(section).map(({ time, value }) => [time, ...(value as [boolean, unknown])]);
  const totals = new Map(pairs(Section.sessionValue));
  const view: KeyView = {
    state: slotsOf(inOrder),
    timers: times(Section.timer),
    waiting: pairs(Section.waiting),
    slices: pairs(Section.slice),
    sessions: pairs(Section.session).map(([start, end]) => [start, end as number, totals.get(start)]),
    values: pairs(Section.item),
    left: kept(Section.left),
    right: kept(Section.right),
    rows: pairs(Section.row),
    seenUntil: of(Section.seen)[0]?.value as number | undefined,
    closes: times(Section.close),
    expires: times(Section.expire),
  };
  const isEmpty = (part: unknown): boolean => part === undefined || (Array.isArray(part) && part.length === 0);
  return Object.fromEntries(Object.entries(view).filter(([, part]) => !isEmpty(part)));
}

/** A list's items have their index in place of a time, so they come in order. */
function slotsOf(inOrder: readonly Entry[]): KeyView["state"] {
  const slots = new Map<string, unknown>();
  const slotOf = <T>({ slot }: Entry, empty: () => T): T =>
    (slots.get(slot!) ?? slots.set(slot!, empty()).get(slot!)) as T;
  const mapItems: Entry[] = [];
  for (const entry of inOrder) {
    if (entry.section === Section.value) slots.set(entry.slot!, entry.value);
    else if (entry.section === Section.listItem) slotOf(entry, (): unknown[] => []).push(entry.value);
    else if (entry.section === Section.mapItem) mapItems.push(entry);
  }
  for (const entry of mapItems.sort((a, b) => (a.value as MapItem)[0] - (b.value as MapItem)[0]))
    slotOf(entry, () => new Map()).set(entry.item, (entry.value as MapItem)[1]);
  return slots.size === 0 ? undefined : Object.fromEntries([...slots].sort(([a], [b]) => (a < b ? -1 : 1)));
}
