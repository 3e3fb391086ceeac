import { openFrames, padded, toFrame } from "@millrace/codec";
import { MillraceError, TimeNotes, type Plan, type Stage } from "@millrace/shared";
import { Block } from "./block.js";
import { Slabs } from "./slabs.js";

/*
 * A parcel is one frame from one executor to another. It holds four words: the attempt's number, the stage that the
 * sender has now finished or -1, the length of its notes on event time, and a zero. Then come those notes as JSON, padded
 * to 8 bytes, and then blocks end to end.
 */
const PARCEL_HEADER_BYTES = 16;
/** Blocks leave once this much has gathered, so that sending overlaps with computing. */
const PARCEL_BYTES = 512 * 1024;

export interface Parcel {
  readonly attempt: number;
  readonly finishedStage: number;
  readonly notes: readonly (readonly [string, number])[];
  readonly blocks: readonly Block[];
}

export function openParcel(bytes: Uint8Array): Parcel {
  const payload = openFrames(bytes)?.[0];
  if (!payload) throw new MillraceError("unavailable", "Records from another executor were damaged on the way.");
  const blocks: Block[] = [];
  const notesEnd = PARCEL_HEADER_BYTES + payload.readInt32LE(8);
  const notes =
    notesEnd > PARCEL_HEADER_BYTES
      ? (JSON.parse(payload.toString("utf8", PARCEL_HEADER_BYTES, notesEnd)) as Parcel["notes"])
      : [];
  for (let at = padded(notesEnd); at < payload.length; at += blocks.at(-1)!.byteLength) {
    blocks.push(new Block(payload.subarray(at)));
  }
  return { attempt: payload.readInt32LE(0), finishedStage: payload.readInt32LE(4), notes, blocks };
}

/** The blocks that have arrived for one attempt. A fast peer's blocks may arrive before the attempt's dispatch does. */
export class Inbox {
  /** Called when a peer finishes a stage, or sends notes. */
  onProgress: (() => void) | undefined;
  /** This executor's own notes, together with those that its peers have sent. */
  readonly notes = new TimeNotes();
  /** Holds the blocks. */
  readonly memory = new Slabs();
  private readonly blocks = new Map<string, Block[]>();
  private readonly finishedStages = new Map<string, number>();

  add(block: Block): void {
    const address = `${block.stage}/${block.partition}`;
    const blocks = this.blocks.get(address);
    if (blocks) blocks.push(block);
    else this.blocks.set(address, [block]);
  }

  receive(peer: string, parcel: Parcel): void {
    for (const { bytes, byteLength } of parcel.blocks) {
      const copy = this.memory.allocate(byteLength);
      bytes.copy(copy);
      this.add(new Block(copy));
    }
    this.notes.merge(parcel.notes);
    if (parcel.finishedStage >= 0) this.finishedStages.set(peer, parcel.finishedStage);
    if (parcel.finishedStage >= 0 || parcel.notes.length > 0) this.onProgress?.();
  }

  hasFinished(peer: string, stage: number): boolean {
    return (this.finishedStages.get(peer) ?? -1) >= stage;
  }

  /** In source order, whichever arrived first. */
  take(stage: number, partition: number): Block[] {
    const address = `${stage}/${partition}`;
    const blocks = this.blocks.get(address) ?? [];
    this.blocks.delete(address);
    return blocks.sort((a, b) => a.input - b.input || a.source - b.source);
  }
}

/** Sends each block to the executor that runs its partition. */
export class Outbox {
  private readonly waiting = new Map<number, { parts: Uint8Array[]; bytes: number }>();

  constructor(
    private readonly attempt: number,
    private readonly plan: Plan,
    private readonly self: number,
    private readonly inbox: Inbox,
    private readonly send: (executor: number, parcel: Uint8Array<ArrayBuffer>) => void,
  ) {}

  /** Room for a block that is about to be posted. */
  allocate(stage: number, partition: number, length: number): Buffer {
    const { executor } = this.plan.stages[stage]!.tasks[partition]!;
    return executor === this.self ? this.inbox.memory.allocate(length) : Buffer.allocUnsafe(length);
  }

  post(block: Block): void {
    const { executor } = this.plan.stages[block.stage]!.tasks[block.partition]!;
    if (executor === this.self) return this.inbox.add(block);
    const queue = this.waiting.get(executor) ?? { parts: [], bytes: 0 };
    this.waiting.set(executor, queue);
    queue.parts.push(block.bytes);
    queue.bytes += block.bytes.length;
    if (queue.bytes >= PARCEL_BYTES) this.flush(executor, -1, []);
  }

  /** Tells every executor that waits for this stage that it has all of this one's blocks. */
  finish(stage: number): void {
    const readers = this.plan.stages.filter(({ waitsFor }) => waitsFor.includes(stage));
    for (const executor of new Set(readers.flatMap(({ tasks }) => tasks.map((task) => task.executor)))) {
      if (executor !== this.self) this.flush(executor, stage, this.inbox.notes.entries);
    }
  }

  /** Sends the notes on event time to every other executor that runs a task of this stage. */
  shareNotes(stage: Stage): void {
    for (const executor of new Set(stage.tasks.map((task) => task.executor))) {
      if (executor !== this.self) this.flush(executor, -1, this.inbox.notes.entries);
    }
  }

  private flush(executor: number, finishedStage: number, notes: Parcel["notes"]): void {
    const text = Buffer.from(notes.length > 0 ? JSON.stringify(notes) : "");
    const header = new Uint8Array(Int32Array.of(this.attempt, finishedStage, text.length, 0).buffer);
    const padding = new Uint8Array(padded(text.length) - text.length);
    this.send(executor, toFrame([header, text, padding, ...(this.waiting.get(executor)?.parts ?? [])]));
    this.waiting.delete(executor);
  }
}
