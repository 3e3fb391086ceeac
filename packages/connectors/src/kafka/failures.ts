import { isError, MillraceError, UnavailableError } from "@millrace/shared";

interface Cause extends Error {
  readonly code?: string;
  /** Kafka's name for the error, and whether its protocol says to try again. */
  readonly apiId?: string;
  readonly canRetry?: boolean;
  readonly errors?: readonly unknown[];
}

export class MissingTopicError extends UnavailableError {}
export class OffsetGoneError extends Error {}

const replies = new WeakMap<object, string>();

/** Kafka's name for the error behind a failure, such as `PRODUCER_FENCED`, or "". It also works after `explain`. */
export function replyOf(error: unknown): string {
  return replies.get(error as object) ?? causesOf(error).find(({ apiId }) => apiId !== undefined)?.apiId ?? "";
}

/**
 * Turns an error of the client into one with a cause and a cure. The original is dropped, as it holds whole responses.
 */
export function explain(error: unknown, where: string, topic: string): Error {
  const causes = causesOf(error);
  const explained = causes.find((cause) => cause instanceof MillraceError) ?? describe(causes, where, topic);
  replies.set(explained, replyOf(error));
  return explained;
}

function describe(causes: readonly Cause[], where: string, topic: string): Error {
  const reply = causes.find(({ apiId }) => apiId !== undefined);
  const has = (pattern: RegExp): Cause | undefined => causes.findLast(({ code }) => pattern.test(code ?? ""));
  const refused = (message: string): Error => new MillraceError("refused", message);

  if (reply?.apiId === "OFFSET_OUT_OF_RANGE") return new OffsetGoneError();
  if (reply?.apiId === "UNKNOWN_TOPIC_OR_PARTITION") {
    return new MissingTopicError(`${where} has no topic "${topic}". Create it, or correct its name.`);
  }
  if (/SASL/.test(reply?.apiId ?? "")) {
    return refused(`${where} rejects the sasl option (${reply!.apiId}). Check its mechanism and its credentials.`);
  }
  const tls = has(/CERT|SIGNATURE|ERR_O?SSL|ERR_TLS/);
  if (tls)
    return refused(
      `TLS with ${where} failed (${tls.code}). Check the host name, and ca, cert and key in the tls option.`,
    );
  if (reply && !reply.canRetry) {
    return refused(`${where} refuses a request for the topic "${topic}": ${reply.message} (${reply.apiId})`);
  }
  const unsupported = has(/UNSUPPORTED/);
  if (unsupported) return refused(`The topic "${topic}" of ${where} cannot be used: ${unsupported.message}`);
  const last = causes.at(-1);
  if (last?.name === "TypeError" || last?.name === "RangeError") return last;
  if (reply) {
    return new UnavailableError(`${where} cannot serve the topic "${topic}" now: ${reply.message} (${reply.apiId})`);
  }
  return new UnavailableError(
    `Cannot reach ${where} (${has(/^E[A-Z_]+$/)?.code ?? last?.message.replace(/\.$/, "")}). ` +
      `Check that it runs, and that the brokers, tls and sasl options fit its listener.`,
  );
}

function causesOf(error: unknown): Cause[] {
  if (!isError(error)) return [];
  return [error, ...[error.cause, ...((error as Cause).errors ?? [])].flatMap(causesOf)];
}
