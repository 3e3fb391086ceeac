/**
 * What went wrong, as far as a caller needs to know to react.
 *
 * - `usage`: a wrong flag, parameter or argument.
 * - `job`: a mistake in the job's definition, or a failure of its functions.
 * - `input`: a source cannot deliver what was planned.
 * - `unavailable`: something that may come back is away or full, so trying again makes sense.
 * - `refused`: another process or a guard said no.
 * - `corrupt`: stored data is missing, damaged or too new to read.
 */
export type ErrorKind = "usage" | "job" | "input" | "unavailable" | "refused" | "corrupt";

/** An expected failure. Its message gives the cause and the cure, and is shown to people without a stack. */
export class MillraceError extends Error {
  override readonly name = "MillraceError";

  constructor(
    readonly kind: ErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An error as plain data, fit to cross a thread or a connection. */
export interface Fault {
  readonly kind: ErrorKind;
  readonly message: string;
}

/** Under Jest, the errors that Node itself makes are not instances of the program's own `Error`. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return isError(error) && "code" in error ? error.code : undefined;
}

/** Anything that is not a `MillraceError` was not foreseen, so it keeps its stack. */
export function toFault(error: unknown): Fault {
  if (error instanceof MillraceError) return { kind: error.kind, message: error.message };
  return { kind: "job", message: (isError(error) ? error.stack : undefined) ?? String(error) };
}

export function fromFault(fault: Fault): MillraceError {
  return new MillraceError(fault.kind, fault.message);
}

export function isKind(error: unknown, kind: ErrorKind): error is MillraceError {
  return error instanceof MillraceError && error.kind === kind;
}
