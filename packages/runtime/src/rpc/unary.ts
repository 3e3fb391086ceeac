import type { handleUnaryCall } from "@grpc/grpc-js";
import { toStatus } from "./status.js";

/** A handler that answers with what `handle` gives, or with the status for what it throws. */
export function unary<Request, Reply>(
  handle: (request: Request) => Promise<Reply> | Reply,
): handleUnaryCall<Request, Reply> {
  return (call, reply) => {
    (async () => handle(call.request))().then(
      (result) => reply(null, result),
      (error: unknown) => reply(toStatus(error)),
    );
  };
}
