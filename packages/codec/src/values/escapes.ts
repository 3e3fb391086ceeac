/**
 * msgpackr does not bring every value back exactly: -0 becomes 0, for example. Such a value is written as an escape:
 * extension type 1, then an array of a code and the data. The codes are stored, so they never change.
 */
export const ESCAPE_EXTENSION = 1;

export const EscapeCode = {
  negativeZero: 0,
  /** A string with a lone surrogate. The data is its UTF-16 bytes. */
  illFormedString: 1,
  /**
   * An object with very many properties, or with a name that msgpackr mishandles. The data is name, value, name, value
   * and so on.
   */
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
