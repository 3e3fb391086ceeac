// Hosted Redis services route a connection by the server name in its TLS handshake. Node sends that name only if it is
// told to, and ioredis has one set of TLS options for all nodes. This file gives each node options of its own.
import { readFile } from "node:fs/promises";
import { isIP } from "node:net";
import { checkServerIdentity, type ConnectionOptions } from "node:tls";
import { codeOf, MillraceError } from "@millrace/shared";
import type { NatMap, RedisOptions, SentinelConnector } from "ioredis";
import type { Endpoint, TlsFiles } from "./address.js";

/** Returns the TLS options for a connection to `host`. */
export type TlsFor = (host: string) => ConnectionOptions;

/** `endpoints` are the hosts in the URL. */
export async function tlsForNodes(files: TlsFiles, endpoints: readonly Endpoint[]): Promise<TlsFor> {
  const common = await readTlsFiles(files);
  const hosts = endpoints.map(({ host }) => host);
  const names = hosts.filter((host) => !isIP(host)).map(withoutFinalDot);
  return (host) => {
    if (!isIP(host)) return { ...common, servername: withoutFinalDot(host) };
    // TLS does not allow an IP address as the server name.
    if (names.length === 0 || hosts.includes(host)) return common;
    // A Sentinel or a Cluster node has referred us to this address. A hosted service has one certificate for all its
    // nodes, with the name in the URL. A self-hosted node more often has one with its own address. Either will do.
    return {
      ...common,
      servername: names[0],
      checkServerIdentity: (_, certificate) =>
        names.some((name) => !checkServerIdentity(name, certificate))
          ? undefined
          : checkServerIdentity(host, certificate),
    };
  };
}

/** ioredis passes each address that it learns from a server through its `natMap`, which may add options to it. */
export function addingOptions(optionsFor: (host: string) => object): NatMap {
  return (address) => {
    const colon = address.lastIndexOf(":");
    const host = address.slice(0, colon);
    return { ...optionsFor(host), host, port: Number(address.slice(colon + 1)) };
  };
}

type WithSentinelConnections = new (options: unknown) => {
  connectToSentinel(endpoint: Endpoint, options?: RedisOptions): unknown;
};

/**
 * A connector that gives each Sentinel its own TLS options. ioredis has no setting for that, so this overrides a method
 * that its types call private. If an upgrade of ioredis renames that method, `redis-server-name.test.ts` fails.
 */
export function sentinelConnectorWith(Base: typeof SentinelConnector, tlsFor: TlsFor): RedisOptions["Connector"] {
  class Connector extends (Base as unknown as WithSentinelConnections) {
    override connectToSentinel(endpoint: Endpoint, options?: RedisOptions): unknown {
      return super.connectToSentinel(endpoint, { ...options, tls: tlsFor(endpoint.host) });
    }
  }
  return Connector as unknown as RedisOptions["Connector"];
}

function withoutFinalDot(name: string): string {
  return name.replace(/\.$/, "");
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
