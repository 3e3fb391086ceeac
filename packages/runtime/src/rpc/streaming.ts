import { Readable, type Writable } from "node:stream";
import type { handleServerStreamingCall, Metadata } from "@grpc/grpc-js";
import { toStatus } from "./status.js";

/** Makes a gRPC handler that streams what `handle` yields, no faster than the caller reads it. */
export function streaming<Request, Reply>(
  handle: (request: Request, metadata: Metadata) => AsyncIterable<Reply>,
): handleServerStreamingCall<Request, Reply> {
  return (call) => {
    async function* handled(): AsyncGenerator<Reply> {
      yield* handle(call.request, call.metadata);
    }
    const replies = Readable.from(handled(), { highWaterMark: 1 });
    replies.on("error", (error) => call.emit("error", toStatus(error))).pipe(call as Writable);
    call.on("cancelled", () => replies.destroy());
  };
}
