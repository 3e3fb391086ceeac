import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { credentials, Metadata, type ChannelCredentials, type ChannelOptions } from "@grpc/grpc-js";
import { limits } from "@millrace/shared";
import { PROTOCOL_VERSION } from "./contract.js";
import type { Security } from "./security.js";

const OPTIONS: ChannelOptions = {
  "grpc.max_receive_message_length": limits.messageBytes,
  "grpc-node.flow_control_window": 16 * 1024 * 1024,
  // Without pings, a stream to a silent host hangs for ever.
  "grpc.keepalive_time_ms": 2000,
  "grpc.keepalive_timeout_ms": 6000,
  // Callers retry by making a new client. With a shared pool, it would inherit the failed client's backoff delay.
  "grpc.use_local_subchannel_pool": 1,
  "grpc.per_rpc_retry_buffer_size": 0,
  // Ignore `http_proxy` and its like, which would send even loopback traffic to the proxy.
  "grpc.enable_http_proxy": 0,
  "grpc.service_config_disable_resolution": 1,
};

/**
 * grpc-js always sends a server name in the TLS handshake, even if it is an IP address. TLS does not allow that, and Node
 * has deprecated it. So an address gets this name instead, while the certificate is still checked against the address.
 */
const NAME_FOR_ADDRESSES = "millrace.invalid";

type ClientClass<Client> = new (address: string, credentials: ChannelCredentials, options?: ChannelOptions) => Client;

export function dial<Client>(
  Service: ClientClass<Client>,
  address: string,
  { tls }: Security,
  own: ChannelOptions = {},
): Client {
  // Without the explicit scheme, the address `unix:7177` would be read as a Unix socket, not as a host and a port.
  const target = `dns:${address}`;
  if (!tls) return new Service(target, credentials.createInsecure(), { ...OPTIONS, ...own });
  const host = address.replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  const expected = tls.serverName ?? host;
  const secured = credentials.createSsl(tls.ca, tls.identity?.key, tls.identity?.cert, {
    checkServerIdentity: (_, certificate) => checkServerIdentity(expected, certificate),
  });
  const sentName = isIP(expected) ? NAME_FOR_ADDRESSES : tls.serverName;
  return new Service(target, secured, {
    ...OPTIONS,
    ...own,
    ...(sentName && { "grpc.ssl_target_name_override": sentName }),
  });
}

export function callMetadata({ token }: Security): Metadata {
  const metadata = new Metadata();
  metadata.set("authorization", `Bearer ${token}`);
  metadata.set("millrace-protocol", String(PROTOCOL_VERSION));
  return metadata;
}
