/** The things that tasks take note of. Each note is one number, and of several for the same thing the largest counts. */
export type Topic =
  /** The largest event time of a stream, and of one split of it, without the times that are too far ahead. */
  | readonly ["largest", stream: string]
  | readonly ["largest", stream: string, source: string, split: number]
  /** The stream had a record. */
  | readonly ["active", stream: string]
  /** A time that is too far ahead, or that looks like seconds or microseconds. */
  | readonly ["ahead" | "seconds" | "microseconds", stream: string]
  /** For a source with a `maxRate`: the index of the first split that was not read to its end. */
  | readonly ["unread", source: string]
  /** In a flush: the watermark that would close all of an operator, and the one that it may keep afterwards. */
  | readonly ["closes-all" | "flushed-to", operator: string]
  /** In a flush: this executor has noted those two for all of its shards. */
  | readonly ["flush-ready", operator: string, executor: number];

/**
 * What the tasks of one attempt have learned about event time. An executor sends its notes along whenever it tells a peer
 * that a stage is done, and to the driver with its report. So each of them works out the same watermarks, and no
 * executor has to ask the driver in the middle of a batch.
 */
export class TimeNotes {
  private readonly values = new Map<string, number>();

  get entries(): [string, number][] {
    return [...this.values];
  }

  /** `-Infinity` if there is no such note. */
  get(...topic: Topic): number {
    return this.values.get(JSON.stringify(topic)) ?? -Infinity;
  }

  has(...topic: Topic): boolean {
    return this.values.has(JSON.stringify(topic));
  }

  note(value: number, ...topic: Topic): void {
    this.merge([[JSON.stringify(topic), value]]);
  }

  merge(entries: Iterable<readonly [string, number]>): void {
    for (const [topic, value] of entries)
      if (value > (this.values.get(topic) ?? -Infinity)) this.values.set(topic, value);
  }
}
