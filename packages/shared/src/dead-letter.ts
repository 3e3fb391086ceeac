/** A record that was skipped, and why. */
export interface DeadLetter {
  /** The name of the source or stateful operator, or else the method, such as `map`. */
  operator: string;
  /** The record as that operator got it. One that cannot be stored is given as text. */
  record: unknown;
  /** The error's message. */
  error: string;
  /** Where a source found it. */
  file?: string;
  line?: number;
}
