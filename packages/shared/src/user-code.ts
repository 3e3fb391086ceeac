import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { isError, MillraceError } from "./errors.js";
import { UnstorableError } from "./unstorable.js";

/** Which API call made an operator, so that an error can point at the user's code. */
export interface Origin {
  /** The method that made it, such as `flatMap`. */
  readonly label: string;
  /** Captured where that method was called. Its stack is formatted only when something goes wrong. */
  readonly site: Error;
}

const here = fileURLToPath(new URL(".", import.meta.url));
const packagesRoot = /^(.*[\\/]packages[\\/])shared[\\/]src[\\/]$/.exec(here)?.[1];

function isOwnFrame(frame: string): boolean {
  if (/[( ]node:|\(<anonymous>\)|\(index \d+\)|[( ]millrace:/.test(frame)) return true;
  const file = frame.includes("file://") ? decodeURI(frame) : frame;
  return packagesRoot === undefined ? file.includes(here) : file.includes(packagesRoot) && /[\\/]src[\\/]/.test(file);
}

function userFrames(error: Error): string[] {
  return (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line) && !isOwnFrame(line));
}

/** Such as `flatMap at /app/job.ts:12:8`. */
export function describeOrigin(origin: Origin): string {
  const place = placeOf(origin);
  return place ? `${origin.label} at ${place}` : origin.label;
}

export function fileOfOrigin(origin: Origin): string | undefined {
  return placeOf(origin)?.replace(/:\d+:\d+$/, "");
}

function placeOf({ site }: Origin): string | undefined {
  const frame = userFrames(site)[0];
  const place = frame && /\(?((?:\w+:)?[\\/].*?)\)?$/.exec(frame)?.[1];
  return place?.startsWith("file:") ? fileURLToPath(place) : place;
}

/** What user code threw, with the frames that are its own. */
export function describeThrown(thrown: unknown): string {
  if (!isError(thrown)) return preview(thrown);
  const lines = [`${thrown.name}: ${thrown.message}`, ...userFrames(thrown)];
  if (thrown.cause !== undefined) lines.push(`Caused by ${describeCause(thrown.cause)}`);
  return lines.join("\n");
}

function describeCause(cause: unknown): string {
  return isError(cause) ? `${cause.name}: ${cause.message}` : preview(cause);
}

/** A short rendering of a record or key for a message. */
export function preview(value: unknown): string {
  const text = inspect(value, { depth: 3, maxArrayLength: 10, maxStringLength: 200, breakLength: Infinity });
  return text.length > 500 ? `${text.slice(0, 500)}…` : text;
}

/** Marks a failure that already names its operator, so that the operators upstream pass it on as it is. */
export class OperatorError extends MillraceError {}

/** The job's failure for something thrown in an operator. `subject` is such as `the record 'x'`. */
export function operatorFailure(origin: Origin, thrown: unknown, subject?: string): MillraceError {
  if (thrown instanceof OperatorError) return thrown;
  if (thrown instanceof MillraceError && thrown.kind !== "job" && thrown.kind !== "usage") return thrown;
  const where = `${describeOrigin(origin)} failed${subject === undefined ? "" : ` on ${subject}`}`;
  const message =
    thrown instanceof UnstorableError
      ? `${where}, which cannot be stored or sent: ${thrown.message}.`
      : `${where}:\n${describeThrown(thrown)}`;
  return new OperatorError("job", message, { cause: thrown });
}

/** A mistake in how an operator was declared. */
export function definitionError(origin: Origin, problem: string): MillraceError {
  return new OperatorError("job", `${describeOrigin(origin)}: ${problem}`);
}
