import { copyOf } from "@millrace/codec";
import { operatorFailure, preview, promiseReturned, type NodeOf, type State } from "@millrace/shared";
import { ABSENT } from "@millrace/state";
import type { Block } from "../shuffle/block.js";
import type { StateCursor } from "./key-state.js";
import type { TaskContext } from "./task-context.js";

/** After this many runs, every record is guarded. */
const RUNS_WITH_SUSPECTS = 3;

/**
 * Runs a shard of `mapWithState` in which a record has failed, so that the record leaves its key's state as it was.
 *
 * A function may change an object in place before it throws. Guarding against that means copying the object first, which
 * is too dear to do for every record. So a first run only finds the records that fail, and the next guards just those.
 */
export class StateSkipper {
  /** The places, among the shard's records, of those that have failed in some run. */
  private readonly suspects = new Set<number>();
  private runs = 0;

  constructor(
    private readonly context: TaskContext,
    private readonly node: NodeOf<"mapWithState">,
    private readonly blocks: readonly Block[],
  ) {}

  /** Gives the function's results, or nothing if the table must be undone for another run. */
  run(cursor: StateCursor, state: State<unknown>): unknown[] | undefined {
    const { context, node, suspects } = this;
    const guardsAll = ++this.runs > RUNS_WITH_SUSPECTS;
    const results: unknown[] = [];
    const failures: [record: unknown, thrown: unknown][] = [];
    let spoiled = false;
    let place = 0;
    for (const block of this.blocks) {
      for (const reader = block.read(context.codec, cursor.table); reader.next(); place++) {
        cursor.moveTo(cursor.table.open(reader.id()), "open");
        const guarded = guardsAll || suspects.has(place);
        const record = guarded ? this.copy([reader.key(), reader.value()], reader) : undefined;
        const restore = guarded && !spoiled ? this.guard(cursor, reader) : undefined;
        try {
          const result = node.map(reader.key(), reader.value(), state);
          if (result instanceof Promise) throw promiseReturned(result);
          if (result !== undefined) results.push(result);
          cursor.markSeen();
        } catch (thrown) {
          if (!context.skipped.canSkip(thrown))
            context.skipped.functionFailed(node, [reader.key(), reader.value()], thrown);
          suspects.add(place);
          failures.push([record, thrown]);
          if (restore) restore();
          else spoiled = true;
        }
      }
    }
    if (spoiled) return undefined;
    for (const [record, thrown] of failures) context.skipped.functionFailed(node, record, thrown);
    return results;
  }

  /** Gives the function a copy of the key's state to work on, and returns what puts the original back. */
  private guard({ table, id }: StateCursor, reader: { key(): unknown }): () => void {
    const existed = table.kind(id) !== ABSENT;
    const original = table.read(id);
    const [lastSeen, timeoutMs] = [table.idleTimeouts.lastSeen(id), table.idleTimeouts.ownTimeoutMs(id)];
    if (existed) table.write(id, this.copy(original, reader));
    return () => {
      if (!existed) return table.remove(id);
      table.write(id, original);
      table.markSeen(id, lastSeen, timeoutMs);
    };
  }

  private copy(value: unknown, reader: { key(): unknown }): unknown {
    try {
      return copyOf(value, this.context.codec);
    } catch (error) {
      throw operatorFailure(this.node, error, `the state of the key ${preview(reader.key())}`);
    }
  }
}
