/**
 * What msgpackr would change on the way is written as an escape instead: extension type 1, then an array of a code
 * and its data. The codes are stored, so they never change.
 */
export const ESCAPE_EXTENSION = 1;

export const EscapeCode = {
  negativeZero: 0,
  /** Its UTF-16 bytes. */
  illFormedString: 1,
  /** Its names and values in turn. */
  object: 2,
  /** The same, for an object with no prototype. */
  bareObject: 3,
  /** The class's registered name, then its fields. */
  instance: 4,
  /** The same without the name, for the one class that is built in. */
  statCounter: 5,
} as const;

export const STAT_COUNTER = "StatCounter";

export class Escape {
  readonly parts: readonly unknown[];

  constructor(...parts: [code: number, ...data: unknown[]]) {
    this.parts = parts;
  }
}
