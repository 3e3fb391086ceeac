import { operatorFailure, preview, promiseReturned, type NodeOf, type State } from "@millrace/shared";
import type { Block, BlockReader } from "../shuffle/block.js";
import { ABSENT, type StateTable } from "../state/state-table.js";
import type { TaskContext } from "./task-context.js";

/** Calls the function for each record, then for each key that timed out. Returns what it gave. */
export function mapWithState(
  context: TaskContext,
  node: NodeOf<"mapWithState">,
  table: StateTable,
  blocks: Block[],
): unknown[] {
  const results: unknown[] = [];
  const cursor = new StateCursor(table, context.batch.time);
  for (const block of blocks) mapBlock(node, block.read(context.codec), cursor, results);
  for (const id of table.timers.takeExpired(context.batch.time)) {
    const key = table.keys.key(id);
    try {
      cursor.moveTo(id, TIMING_OUT);
      keep(node.map.call(undefined, key, undefined, cursor), results);
    } catch (thrown) {
      throw operatorFailure(node, thrown, `the timeout of the key ${preview(key)}`);
    }
    table.remove(id);
  }
  return results;
}

function mapBlock(node: NodeOf<"mapWithState">, reader: BlockReader, cursor: StateCursor, results: unknown[]): void {
  const { map } = node;
  try {
    while (reader.next()) {
      cursor.moveTo(cursor.table.entry(reader.words, reader.at, reader.length, reader.hash), OPEN);
      keep(map(reader.key(), reader.value(), cursor), results);
      cursor.markSeen();
    }
  } catch (thrown) {
    throw operatorFailure(node, thrown, `the record ${preview([reader.key(), reader.value()])}`);
  }
}

function keep(result: unknown, results: unknown[]): void {
  if (result instanceof Promise) throw promiseReturned(result);
  if (result !== undefined) results.push(result);
}

const OPEN = 0;
const REMOVED = 1;
const TIMING_OUT = 2;

/** The one `State` of a task, which moves from key to key so that a record allocates none. */
class StateCursor implements State<unknown> {
  private id = 0;
  private phase = OPEN;
  private timeoutMs: number | undefined;

  constructor(
    readonly table: StateTable,
    readonly time: number,
  ) {}

  moveTo(id: number, phase: number): void {
    this.id = id;
    this.phase = phase;
    this.timeoutMs = undefined;
  }

  markSeen(): void {
    const { timers } = this.table;
    if (this.timeoutMs === undefined && timers.count === 0 && timers.defaultTimeoutMs === undefined) return;
    this.table.markSeen(this.id, this.time, this.timeoutMs);
  }

  exists(): boolean {
    return this.table.kind(this.id) !== ABSENT;
  }

  get(): unknown {
    if (!this.exists()) throw new Error("This key has no state. Check state.exists() first, or use state.getOption().");
    return this.table.read(this.id);
  }

  getOption(): unknown {
    return this.table.read(this.id);
  }

  update(state: unknown): void {
    if (this.phase !== OPEN) throw this.closed("update");
    if (state === undefined) throw new TypeError("State cannot be undefined. To delete it, call state.remove().");
    this.table.write(this.id, state);
  }

  remove(): void {
    if (this.phase !== OPEN) throw this.closed("remove");
    this.phase = REMOVED;
    this.table.remove(this.id);
  }

  isTimingOut(): boolean {
    return this.phase === TIMING_OUT;
  }

  setTimeout(timeoutMs: number): void {
    if (this.phase !== OPEN) throw this.closed("setTimeout");
    if (!(typeof timeoutMs === "number" && timeoutMs > 0)) {
      throw new RangeError(`A timeout is a positive number of milliseconds, but got ${preview(timeoutMs)}.`);
    }
    this.timeoutMs = timeoutMs;
  }

  toString(): string {
    return this.exists() ? String(this.get()) : "<state not set>";
  }

  private closed(method: string): Error {
    const reason =
      this.phase === REMOVED ? "after state.remove()" : "while timing out. Check state.isTimingOut() first";
    return new Error(`state.${method}() cannot be called ${reason}.`);
  }
}
