import { preview, type State } from "@millrace/shared";
import { ABSENT, type StateTable } from "@millrace/state";

type Phase = "open" | "removed" | "timing-out" | "ended";

/** A task makes one `State` object and uses it for every record. This says which key it stands for at the moment. */
export class StateCursor {
  id = 0;
  phase: Phase = "ended";
  timeoutMs: number | undefined;

  constructor(
    readonly table: StateTable,
    readonly time: number,
  ) {}

  moveTo(id: number, phase: Phase): void {
    this.id = id;
    this.phase = phase;
    this.timeoutMs = undefined;
  }

  markSeen(): void {
    const { idleTimeouts } = this.table;
    if (this.timeoutMs === undefined && idleTimeouts.count === 0 && idleTimeouts.defaultTimeoutMs === undefined) return;
    this.table.markSeen(this.id, this.time, this.timeoutMs);
  }
}

/** What a `mapWithState` function is handed. It has the members of `State` and no others. */
export class KeyState implements State<unknown> {
  readonly time: number;
  readonly #cursor: StateCursor;

  constructor(cursor: StateCursor) {
    this.#cursor = cursor;
    this.time = cursor.time;
  }

  exists(): boolean {
    const { table, id } = readable(this.#cursor, "exists");
    return table.kind(id) !== ABSENT;
  }

  get(): unknown {
    const { table, id } = readable(this.#cursor, "get");
    if (table.kind(id) !== ABSENT) return table.read(id);
    throw new Error("This key has no state. Check state.exists() first, or use state.getOption().");
  }

  getOption(): unknown {
    const { table, id } = readable(this.#cursor, "getOption");
    return table.read(id);
  }

  update(state: unknown): void {
    const { table, id } = writable(this.#cursor, "update");
    if (state === undefined) throw new TypeError("State cannot be undefined. To delete it, call state.remove().");
    table.write(id, state);
  }

  remove(): void {
    const cursor = writable(this.#cursor, "remove");
    cursor.phase = "removed";
    cursor.table.remove(cursor.id);
  }

  isTimingOut(): boolean {
    return readable(this.#cursor, "isTimingOut").phase === "timing-out";
  }

  setTimeout(timeoutMs: number): void {
    const cursor = writable(this.#cursor, "setTimeout");
    if (!(typeof timeoutMs === "number" && timeoutMs > 0)) {
      throw new RangeError(`A timeout is a positive number of milliseconds, but got ${preview(timeoutMs)}.`);
    }
    cursor.timeoutMs = timeoutMs;
  }

  toString(): string {
    return this.exists() ? String(this.get()) : "<state not set>";
  }
}

/** Reading an object marks it as possibly changed, so even a read is refused once the task has finished with the table. */
function readable(cursor: StateCursor, method: string): StateCursor {
  if (cursor.phase === "ended") throw refusal(cursor.phase, method);
  return cursor;
}

function writable(cursor: StateCursor, method: string): StateCursor {
  if (cursor.phase !== "open") throw refusal(cursor.phase, method);
  return cursor;
}

function refusal(phase: Exclude<Phase, "open">, method: string): Error {
  const when = {
    removed: "after state.remove()",
    "timing-out": "while timing out. Check state.isTimingOut() first",
    ended: "after the mapWithState function has returned. Return what you need from it, not the state itself",
  }[phase];
  return new Error(`state.${method}() cannot be called ${when}.`);
}
