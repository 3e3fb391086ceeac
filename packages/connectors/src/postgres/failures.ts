import { messageOf, MillraceError, UnavailableError } from "@millrace/shared";
import type { DatabaseError } from "pg";

/**
 * The SQLSTATEs that may pass by themselves: a broken connection, a deadlock, a lack of resources, a lock or an object
 * in use, a cancelled statement or a shutdown, a timeout, and a server that is read-only during a failover.
 */
const PASSING = /^(08|40|53|57|58030|55P03|55006|25P03|25P04|25006)/;
/** A message may quote a value of any size. */
const SHOWN_CHARACTERS = 400;

export const INSUFFICIENT_PRIVILEGE = "42501";

/** Whether the server sent this error, as opposed to the connection failing. */
export function isReply(error: unknown): error is DatabaseError {
  return error instanceof Error && "severity" in error;
}

/** Whether the server said no, and would again. */
export function isRefusal(error: unknown): error is DatabaseError {
  return isReply(error) && !PASSING.test(error.code ?? "");
}

/** The server's own words, with the details that name the column and the value. */
export function wordsOf({ message, detail, where, hint }: DatabaseError): string {
  return [message, detail, where, hint]
    .filter((text) => text !== undefined)
    .map((text) => (text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text.replace(/\.$/, "")))
    .join(". ");
}

export function refusal(message: string): MillraceError {
  return new MillraceError("refused", message);
}

/** Turns an error of the client into one with a cause and a cure. `where` is an address's description. */
export function explain(error: unknown, where: string): MillraceError {
  if (error instanceof MillraceError) return error;
  if (isReply(error)) {
    // PgBouncer gives a failed login the code of a broken connection.
    if (/^(28|3D)/.test(error.code ?? "") || /authentication failed|no such (user|database)/.test(error.message)) {
      return refusal(
        `${where} refuses the login: ${error.message}. Check the user, password, database and sslmode in the url.`,
      );
    }
    return isRefusal(error)
      ? refusal(`${where} refuses a statement: ${wordsOf(error)}.`)
      : new UnavailableError(`${where} cannot work for now: ${wordsOf(error)}.`);
  }
  const [message, code] = [messageOf(error), (error as NodeJS.ErrnoException).code ?? ""];
  if (/CERT|SIGNATURE|ERR_O?SSL|ERR_TLS/.test(code) || message.includes("does not support SSL"))
    return refusal(`TLS with ${where} failed: ${message}. Check the host, sslmode and sslrootcert in the url.`);
  if (message.startsWith("SASL")) return refusal(`${where} asks for a password (${message}). Put it in the url.`);
  return new UnavailableError(`Cannot reach ${where} (${code || message}). Check that it runs, and the url.`);
}
