import { readFile } from "node:fs/promises";
import type { ConnectionOptions } from "node:tls";
import { codeOf, MillraceError } from "@millrace/shared";
import type { Cluster, Redis } from "ioredis";
import type { RedisAddress, TlsFiles } from "./address.js";
import { patienceMs } from "./silence.js";

export type Client = Redis | Cluster;

const connectTimeoutMs = 3000;
/** For each Sentinel or Cluster node that is asked the way, so that a silent one leaves time for the next. */
const discoveryTimeoutMs = 1500;

/**
 * Makes a client that is not yet connected, and that never reconnects: ioredis would send again what was in flight, and
 * send late what was queued. Once its connection ends, every command has been rejected and the client is spent.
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
    // The check waits for as long as Redis loads its data. Without it, a command says so at once.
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
      // Certificates are checked against the name, which the default lookup replaces with an address.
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
    // A deposed master accepts writes for a while, and then loses them.
    failoverDetector: true,
    // Here the check also proves that the server is a master.
    enableReadyCheck: true,
  });
}

export function isCluster(client: Client): client is Cluster {
  return client.isCluster;
}

/** The longest that connecting may take. */
export function connectLimitMs({ topology, endpoints }: RedisAddress): number {
  return patienceMs + (topology.kind === "single" ? 0 : endpoints.length * discoveryTimeoutMs);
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
