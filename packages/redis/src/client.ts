import { readFile } from "node:fs/promises";
import type { ConnectionOptions } from "node:tls";
import { codeOf, MillraceError } from "@millrace/shared";
import type { Cluster, Redis } from "ioredis";
import type { RedisAddress, TlsFiles } from "./address.js";
import { silenceLimitMs } from "./silence.js";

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
  const { Redis, Cluster } = (await import("ioredis")).default;
  const { topology, endpoints } = address;
  const tls = address.tls && (await readTlsFiles(address.tls));
  const common = {
    ...address.credentials,
    tls,
    connectTimeout: connectTimeoutMs,
    disconnectTimeout: 0,
    disableClientInfo: true,
    // The ready check would wait until Redis has loaded its data. Without it, a command fails at once with LOADING.
    enableReadyCheck: false,
  };
  if (topology.kind === "cluster") {
    return new Cluster([...endpoints], {
      redisOptions: common,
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
  if (topology.kind === "single") return new Redis({ ...direct, ...endpoints[0] });
  return new Redis({
    ...direct,
    name: topology.master,
    sentinels: endpoints.map((endpoint) => ({ ...endpoint })),
    sentinelUsername: topology.credentials.username,
    sentinelPassword: topology.credentials.password,
    sentinelTLS: tls,
    enableTLSForSentinelMode: tls !== undefined,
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

async function readTlsFiles(files: TlsFiles): Promise<ConnectionOptions> {
  const options: ConnectionOptions = {};
  for (const name of ["ca", "cert", "key"] as const) {
    const path = files[name];
    if (path === undefined) continue;
    options[name] = await readFile(path).catch((error: unknown) => {
      throw new MillraceError(
        "usage",
        `Cannot read ${path} (${String(codeOf(error))}). Point the Redis URL's ${name} option at a PEM file.`,
      );
    });
  }
  return options;
}
