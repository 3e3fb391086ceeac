import { MillraceError } from "./errors.js";
import { formatBytes, limits } from "./limits.js";
import type { Schema } from "./schema.js";
import type { Source } from "./source.js";
import { preview } from "./user-code.js";

/**
 * Not public. A source whose journal the driver fills with what applications send. A block is a row of sends, each
 * its length in four bytes, lowest first, and then its records as one encoded list.
 */
export interface InboxSource extends Source<unknown> {
  readonly kind: "inbox";
  readonly inbox: { readonly schema: Schema | undefined };
}

export const SEND_HEADER_BYTES = 4;

export function isInbox(source: Source<unknown>): source is InboxSource {
  return source.kind === "inbox" && "inbox" in source;
}

/** One call of `send`, or one HTTP request, on its way to a job's driver. */
export interface Send {
  readonly inbox: string;
  /** `values` is one encoded list. The others are what HTTP takes. */
  readonly form: "values" | "json" | "json-lines";
  readonly body: Uint8Array;
  readonly id?: string;
  /** The client made the id up, only so that it can repeat the send itself. Such an id is kept for a shorter time. */
  readonly idIsAutomatic?: boolean;
  readonly waitForCommit?: boolean;
}

/** With `full` and `unknown`, nothing was stored. A record that is refused is an error of the kind `usage`. */
export type SendResult =
  | { readonly outcome: "stored" | "repeated" | "full" }
  /** There is no such job or inbox. */
  | { readonly outcome: "unknown"; readonly message: string };

/** Throws if a send is past a limit. Both the client and the driver ask. */
export function checkSend({ inbox, id, body }: Send): void {
  const isText = (text: unknown, most: number): boolean =>
    typeof text === "string" && text !== "" && text.length <= most && text.isWellFormed();
  if (!isText(inbox, limits.nameLength)) throw new MillraceError("usage", `${preview(inbox)} is not an inbox's name.`);
  if (id !== undefined && !isText(id, limits.idLength))
    throw new MillraceError("usage", `An id is text of 1 to ${limits.idLength} characters, but got ${preview(id)}.`);
  if (body.length > limits.sendBytes) throw sendTooLarge();
}

export function sendTooLarge(): MillraceError {
  const most = formatBytes(limits.sendBytes);
  return new MillraceError("usage", `One send holds at most ${most} of records. Divide them among several.`);
}

/** Ends the message of a send that was cut off where its records may have reached the store. Only an id makes a repeat safe. */
export const SEND_IN_DOUBT = "The records may have been stored.";
