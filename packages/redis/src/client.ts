import type { Cluster, Redis } from "ioredis";
import type { RedisAddress } from "./address.js";
import { silenceLimitMs } from "./silence.js";
import { addingOptions, sentinelConnectorWith, tlsForNodes } from "./tls.js";

export type Client = Redis | Cluster;

const connectTimeoutMs = 3000;
/** How long one Sentinel or Cluster node gets to say where the master is, before the next one is asked. */
const discoveryTimeoutMs = 1500;

/**
 * Makes a client that is not connected yet, and that never reconnects. When ioredis reconnects, it resends commands
 * that were in flight or queued, possibly long after the caller gave up on them. Here a lost connection rejects every
 * command, and the caller makes a new client.
 */
export async function createClient(address: RedisAddress): Promise<Client> {
  const { Redis, Cluster, SentinelConnector } = (await import("ioredis")).default;
  const { topology, endpoints } = address;
  const tlsFor = address.tls && (await tlsForNodes(address.tls, endpoints));
  const nodes = endpoints.map((endpoint) => ({ ...endpoint, tls: tlsFor?.(endpoint.host) }));
  const common = {
    ...address.credentials,
    connectTimeout: connectTimeoutMs,
    disconnectTimeout: 0,
    disableClientInfo: true,
    // The ready check would wait until Redis has loaded its data. Without it, a command fails at once with LOADING.
    enableReadyCheck: false,
  };
  if (topology.kind === "cluster") {
    return new Cluster(nodes, {
      // Each node's own options replace these. They are here so that no connection can ever be made without TLS.
      redisOptions: { ...common, tls: nodes[0]!.tls },
      natMap: tlsFor && addingOptions((host) => ({ tls: tlsFor(host) })),
      lazyConnect: true,
      enableReadyCheck: false,
      clusterRetryStrategy: () => null,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      slotsRefreshTimeout: discoveryTimeoutMs,
      // The default lookup replaces the host name with an IP address, but the certificate is checked against the name.
      dnsLookup: (name, done) => done(null, name),
    });
  }
  const direct = {
    ...common,
    db: address.database,
    lazyConnect: true,
    retryStrategy: null,
    maintNotifications: "disabled",
  } as const;
  if (topology.kind === "single") return new Redis({ ...direct, ...nodes[0] });
  return new Redis({
    ...direct,
    name: topology.master,
    sentinels: endpoints.map((endpoint) => ({ ...endpoint })),
    sentinelUsername: topology.credentials.username,
    sentinelPassword: topology.credentials.password,
    ...(tlsFor && {
      // These two only turn TLS on. The options come from `natMap` for the master, and the connector for each Sentinel.
      tls: {},
      sentinelTLS: {},
      enableTLSForSentinelMode: true,
      natMap: addingOptions(tlsFor),
      Connector: sentinelConnectorWith(SentinelConnector, tlsFor),
    }),
    sentinelCommandTimeout: discoveryTimeoutMs,
    sentinelRetryStrategy: () => null,
    sentinelReconnectStrategy: () => 1000,
    // Disconnect as soon as the Sentinels announce a failover. The old master still accepts writes for a while, and
    // they would be lost.
    failoverDetector: true,
    // With Sentinels the ready check is needed, because it also confirms that the server is a master.
    enableReadyCheck: true,
  });
}

export function isCluster(client: Client): client is Cluster {
  return client.isCluster;
}

/** The longest that connecting may take. */
export function connectLimitMs({ topology, endpoints }: RedisAddress): number {
  return silenceLimitMs + (topology.kind === "single" ? 0 : endpoints.length * discoveryTimeoutMs);
}
