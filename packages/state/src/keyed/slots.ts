import { EncodedKey, Section, slotName, type SlotName } from "@millrace/codec";
import type { ListState, MapState, SlotKind, ValueState } from "@millrace/shared";
import type { KeyedEntries } from "./keyed-entries.js";

/** Gives the slots of `process` their entries, but only while one of its functions runs. */
export class SlotAccess {
  /** Counts the calls, so that an iterator which was kept from one call is refused in another. 0 between calls. */
  call = 0;
  private calls = 0;
  /** The entries whose objects the running function has been given, or has stored. */
  private readonly shared = new Set<number>();

  constructor(private readonly keyed: KeyedEntries) {}

  get entries(): KeyedEntries {
    if (this.call === 0) throw usedOutsideCall();
    return this.keyed;
  }

  begin(): void {
    this.call = ++this.calls;
  }

  /** A result may hold an object of the state. The state then goes on with a copy, or a later call would change the result. */
  end(emittedObjects: boolean): void {
    const { keyed, shared } = this;
    this.call = 0;
    if (shared.size === 0) return;
    if (emittedObjects) for (const id of shared) if (keyed.has(id)) keyed.set(id, keyed.copy(id));
    shared.clear();
  }

  read(id: number): unknown {
    const value = this.entries.get(id);
    if (typeof value === "object") this.shared.add(id);
    return value;
  }

  write(id: number, value: unknown): void {
    this.entries.set(id, value);
    if (typeof value === "object") this.shared.add(id);
  }

  /** Throws unless `call` is still running. */
  checkCall(call: number): void {
    if (call !== this.call) throw usedOutsideCall();
  }
}

function usedOutsideCall(): Error {
  return new Error(
    "State and timers can be used only while onRecord or onTimer runs. Return a copy of what you need, such as [...state.items].",
  );
}

/** The object that the functions get as `state`. It stands for whichever key is selected. */
export function createSlots(kinds: Readonly<Record<string, SlotKind>>, access: SlotAccess): object {
  const classes = { value: ValueSlot, list: ListSlot, map: MapSlot };
  return Object.freeze(
    Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, new classes[kind](access, slotName(name))])),
  );
}

class ValueSlot implements ValueState<unknown> {
  readonly #access: SlotAccess;
  readonly #name: SlotName;

  constructor(access: SlotAccess, name: SlotName) {
    this.#access = access;
    this.#name = name;
  }

  get(): unknown {
    const id = this.#access.entries.find(Section.value, 0, this.#name);
    return id >= 0 ? this.#access.read(id) : undefined;
  }

  set(value: unknown): void {
    if (value === undefined) this.clear();
    else this.#access.write(this.#access.entries.open(Section.value, 0, this.#name), value);
  }

  clear(): void {
    const { entries } = this.#access;
    const id = entries.find(Section.value, 0, this.#name);
    if (id >= 0) entries.remove(id);
  }
}

class ListSlot implements ListState<unknown> {
  readonly #access: SlotAccess;
  readonly #name: SlotName;

  constructor(access: SlotAccess, name: SlotName) {
    this.#access = access;
    this.#name = name;
  }

  get length(): number {
    const { entries } = this.#access;
    const id = entries.find(Section.listLength, 0, this.#name);
    return id >= 0 ? (entries.get(id) as number) : 0;
  }

  append(item: unknown): void {
    const { entries } = this.#access;
    const lengthId = entries.open(Section.listLength, 0, this.#name);
    const index = (entries.get(lengthId) as number | undefined) ?? 0;
    entries.set(lengthId, index + 1);
    this.#access.write(entries.open(Section.listItem, index, this.#name), item);
  }

  clear(): void {
    const { entries } = this.#access;
    const { length } = this;
    for (let index = 0; index < length; index++) entries.remove(entries.find(Section.listItem, index, this.#name));
    if (length > 0) entries.remove(entries.find(Section.listLength, 0, this.#name));
  }

  *[Symbol.iterator](): Iterator<unknown> {
    const { entries, call } = this.#access;
    for (let index = 0; ; index++) {
      this.#access.checkCall(call);
      const id = entries.find(Section.listItem, index, this.#name);
      if (id < 0) return;
      yield this.#access.read(id);
    }
  }
}

export type MapSize = [size: number, nextNumber: number];
export type MapItem = [number: number, value: unknown];

const itemKey = new EncodedKey();

class MapSlot implements MapState<unknown, unknown> {
  readonly #access: SlotAccess;
  readonly #name: SlotName;

  constructor(access: SlotAccess, name: SlotName) {
    this.#access = access;
    this.#name = name;
  }

  get size(): number {
    const { entries } = this.#access;
    const id = entries.find(Section.mapSize, 0, this.#name);
    return id >= 0 ? (entries.get(id) as MapSize)[0] : 0;
  }

  get(key: unknown): unknown {
    const id = this.#find(key);
    return id >= 0 ? (this.#access.read(id) as MapItem)[1] : undefined;
  }

  has(key: unknown): boolean {
    return this.#find(key) >= 0;
  }

  set(key: unknown, value: unknown): void {
    const { entries } = this.#access;
    itemKey.set(key);
    const id = entries.open(Section.mapItem, 0, this.#name, itemKey);
    if (entries.has(id)) return this.#access.write(id, [(entries.get(id) as MapItem)[0], value] satisfies MapItem);
    const sizeId = entries.open(Section.mapSize, 0, this.#name);
    const [size, number] = (entries.get(sizeId) as MapSize | undefined) ?? [0, 0];
    entries.set(sizeId, [size + 1, number + 1] satisfies MapSize);
    this.#access.write(id, [number, value] satisfies MapItem);
  }

  delete(key: unknown): boolean {
    const { entries } = this.#access;
    const id = this.#find(key);
    if (id < 0) return false;
    entries.remove(id);
    const sizeId = entries.find(Section.mapSize, 0, this.#name);
    if (--(entries.get(sizeId) as MapSize)[0] === 0) entries.remove(sizeId);
    return true;
  }

  clear(): void {
    const { entries } = this.#access;
    const ids = entries.between(Section.mapItem, 0, 0, this.#name);
    for (const id of ids) entries.remove(id);
    if (ids.length > 0) entries.remove(entries.find(Section.mapSize, 0, this.#name));
  }

  /** Gives the items that the map had when the loop began, and that have not been deleted since. */
  *[Symbol.iterator](): Iterator<[unknown, unknown]> {
    const { entries, call } = this.#access;
    const numberOf = (id: number): number => (entries.get(id) as MapItem)[0];
    for (const id of entries.between(Section.mapItem, 0, 0, this.#name).sort((a, b) => numberOf(a) - numberOf(b))) {
      this.#access.checkCall(call);
      if (entries.has(id)) yield [entries.itemOf(id), (this.#access.read(id) as MapItem)[1]];
    }
  }

  #find(key: unknown): number {
    const { entries } = this.#access;
    itemKey.set(key);
    return entries.find(Section.mapItem, 0, this.#name, itemKey);
  }
}
