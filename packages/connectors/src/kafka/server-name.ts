import { subscribe } from "node:diagnostics_channel";
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";

/** The client announces each connection here, and reads its TLS options straight afterwards, in the same call. */
const CONNECTING = "tracing:plt:kafka:connections:connects:start";

let connectingTo = "";
let subscribed = false;

/**
 * Adds the broker's name to the TLS options, since hosted clusters route by it. TLS does not allow an IP address as that
 * name. The client's own setting is all or nothing, but brokers can be a mix, so the name is worked out per connection.
 */
export function withServerName(tls: ConnectionOptions): ConnectionOptions {
  if (!subscribed) subscribe(CONNECTING, (context) => (connectingTo = (context as { host: string }).host));
  subscribed = true;
  return {
    ...tls,
    get servername(): string | undefined {
      return isIP(connectingTo) ? undefined : connectingTo.replace(/\.$/, "");
    },
  };
}
