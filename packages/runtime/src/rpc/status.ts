import { Metadata, status, type ServiceError, type StatusObject } from "@grpc/grpc-js";
import { MillraceError, toFault, type ErrorKind } from "@millrace/shared";

/** The error message with which a driver that is not the leader answers every call. */
export const STANDBY = "it is a standby";

const KIND = "millrace-error";
/** The full message travels as binary metadata, because a status's own text is limited in length and characters. */
const MESSAGE = "millrace-message-bin";
const MESSAGE_BYTES = 6000;

const CODES: Record<ErrorKind, status> = {
  usage: status.INVALID_ARGUMENT,
  job: status.ABORTED,
  input: status.ABORTED,
  unavailable: status.UNAVAILABLE,
  refused: status.FAILED_PRECONDITION,
  corrupt: status.DATA_LOSS,
};

export function toStatus(error: unknown, code?: status): StatusObject {
  const { kind, message } = toFault(error);
  const metadata = new Metadata();
  metadata.set(KIND, kind);
  metadata.set(MESSAGE, Buffer.from(message).subarray(0, MESSAGE_BYTES));
  return { code: code ?? CODES[kind], details: message.slice(0, 200).toWellFormed(), metadata };
}

/** The error that the other process sent, or `undefined` if the call failed without an answer from it. */
export function fromStatus(error: Error): MillraceError | undefined {
  const { metadata } = error as Partial<ServiceError>;
  const kind = metadata?.get(KIND)[0];
  return kind === undefined ? undefined : new MillraceError(kind as ErrorKind, String(metadata!.get(MESSAGE)[0]));
}

/** Why a connection failed, in a few words. */
export function connectionProblem(error: Error): string {
  const text = (error as Partial<ServiceError>).details ?? error.message;
  if (text.includes("ECONNREFUSED")) return "nothing listens there";
  if (/name resolution failed|waiting for name resolution|ENOTFOUND/i.test(text)) return "the host name is not known";
  if (/deadline/i.test(text)) return "it did not answer";
  if (/certificate|SSL|TLS/i.test(text))
    return `TLS failed: ${/Last error: (.*?)(\. Resolution|$)/s.exec(text)?.[1] ?? text}`;
  return `the connection ended; if one side uses TLS, both must`;
}
