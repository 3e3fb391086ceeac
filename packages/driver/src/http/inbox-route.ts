import { isUtf8 } from "node:buffer";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { reply } from "@millrace/runtime/http";
import { denialOf, grantOf } from "@millrace/runtime/rpc";
import { limits, MillraceError, SEND_IN_DOUBT, sendTooLarge, type ErrorKind, type Send } from "@millrace/shared";
import { sendToJob } from "../application/send-to-job.js";
import type { Leader } from "../process/leader.js";

export const INBOX_ROUTE = /^\/api\/jobs\/([^/]+)\/inboxes\/([^/]+)$/;

const STATUSES: Partial<Record<ErrorKind, number>> = { usage: 400, refused: 409, unavailable: 503 };
const LINES_TYPE = /^application\/(x-)?(ndjson|jsonl|json-?lines)\b/i;

interface Answer {
  readonly status: number;
  readonly body: { readonly error: string } | { readonly repeated: boolean };
  readonly headers?: OutgoingHttpHeaders;
}

/** `POST /api/jobs/NAME/inboxes/INBOX`. It takes no cookie, so another site cannot make a browser send records. */
export async function serveInbox(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  tokens: readonly string[],
  leader: () => Leader,
): Promise<void> {
  const { status, body, headers } = await answer(request, path, tokens, leader).catch((error: unknown) => {
    if (!(error instanceof MillraceError)) throw error;
    if (error.message.endsWith(SEND_IN_DOUBT) && request.headers["idempotency-key"] === undefined)
      return failure(500, `${error.message} A request with an Idempotency-Key can be repeated safely.`);
    return failure(STATUSES[error.kind] ?? 500, error.message);
  });
  reply(response, status, `${JSON.stringify(body)}\n`, {
    "content-type": "application/json",
    ...((status === 429 || status === 503) && { "retry-after": "1" }),
    ...headers,
  });
}

async function answer(
  request: IncomingMessage,
  path: string,
  tokens: readonly string[],
  leader: () => Leader,
): Promise<Answer> {
  const { headers } = request;
  const grant = tokens.map((token) => grantOf(headers.authorization, token)).find(Boolean);
  if (!grant) return failure(401, "This needs a token, in the header `Authorization: Bearer TOKEN`.");
  const [job, inbox] = INBOX_ROUTE.exec(path)!.slice(1).map(decodeName) as [string, string];
  const denial = denialOf(grant, job, "send");
  if (denial) return failure(403, denial.message);
  if (request.method !== "POST") return { ...failure(405, "Send records with POST."), headers: { allow: "POST" } };
  if ((headers["content-encoding"] ?? "identity") !== "identity")
    return failure(415, "The body must not be compressed. Send it without a Content-Encoding.");

  const body = Number(headers["content-length"]) > limits.sendBytes ? undefined : await readBody(request);
  if (!body) return failure(413, sendTooLarge().message);
  const form = LINES_TYPE.test(headers["content-type"] ?? "") ? "json-lines" : "json";
  const send: Send = { inbox, form, body, id: idOf(headers["idempotency-key"]) };
  const result = await sendToJob(leader(), job, send);
  if (result.outcome === "unknown") return failure(404, result.message);
  if (result.outcome === "full") return failure(429, "The inbox is full, and nothing was stored. Try again.");
  return { status: 202, body: { repeated: result.outcome === "repeated" } };
}

function failure(status: number, error: string): Answer {
  return { status, body: { error } };
}

function decodeName(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new MillraceError("usage", "The path has a % that starts no escape. Write it as %25.");
  }
}

/** Node reads a header as Latin-1. Read as UTF-8, the key is the same id that `send` would be given. */
function idOf(header: string | string[] | undefined): string | undefined {
  if (header === undefined) return undefined;
  const bytes = Buffer.from(String(header), "latin1");
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
}

/** Gives `undefined` as soon as a body of unknown length passes the limit, and keeps none of the rest. */
function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on("data", (chunk: Buffer) => {
      if ((bytes += chunk.length) <= limits.sendBytes) return void chunks.push(chunk);
      chunks.length = 0;
      resolve(undefined);
    });
    request.on("end", () => resolve(Buffer.concat(chunks))).on("error", reject);
  });
}
