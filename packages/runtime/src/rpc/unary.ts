import type { handleUnaryCall, Metadata } from "@grpc/grpc-js";
import { toStatus } from "./status.js";

/** Makes a gRPC handler that replies with the result of `handle`, or with an error status if it throws. */
export function unary<Request, Reply>(
  handle: (request: Request, metadata: Metadata) => Promise<Reply> | Reply,
): handleUnaryCall<Request, Reply> {
  return (call, reply) => {
    (async () => handle(call.request, call.metadata))().then(
      (result) => reply(null, result),
      (error: unknown) => reply(toStatus(error)),
    );
  };
}
