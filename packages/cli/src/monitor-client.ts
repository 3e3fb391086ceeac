import { credentials, type Metadata, type requestCallback } from "@grpc/grpc-js";
import { services, type MonitorClient } from "@millrace/runtime/rpc";
import type { Control } from "./control-client.js";

/** Calls the driver's other service, over the connection that `control` has to it. */
export function askMonitor<Reply>(
  control: Control,
  send: (client: MonitorClient, metadata: Metadata, done: requestCallback<Reply>) => void,
): Promise<Reply> {
  // With a channel given, the address and the credentials go unused.
  const client = new services.Monitor("", credentials.createInsecure(), {
    channelOverride: control.client.getChannel(),
  });
  return control.call((_, metadata, done) => send(client, metadata, done));
}
