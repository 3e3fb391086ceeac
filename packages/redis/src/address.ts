import { resolve } from "node:path";
import { MillraceError } from "@millrace/shared";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface Credentials {
  readonly username?: string;
  readonly password?: string;
}

/** Absolute paths of PEM files. */
export interface TlsFiles {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export type Topology =
  | { readonly kind: "single" }
  | { readonly kind: "sentinel"; readonly master: string; readonly credentials: Credentials }
  | { readonly kind: "cluster" };

export interface RedisAddress {
  /** The URL with its file paths made absolute, so that it means the same in any working folder. */
  readonly location: string;
  readonly description: string;
  readonly topology: Topology;
  readonly endpoints: readonly Endpoint[];
  readonly credentials: Credentials;
  readonly database: number;
  readonly prefix: string;
  readonly tls: TlsFiles | undefined;
}

const forms = {
  single: "redis[s]://[USER:PASSWORD@]HOST[:PORT][/DB]",
  sentinel: "redis[s]+sentinel://[USER:PASSWORD@]HOST[:PORT],.../MASTER[/DB]",
  cluster: "redis[s]+cluster://[USER:PASSWORD@]HOST[:PORT],...",
} as const;

const tlsOptions = ["ca", "cert", "key"];

/**
 * Parses a Redis URL. Relative paths of TLS files are resolved against `directory`.
 *
 * Node's `URL` is not used, because it cannot parse a list of hosts, and because its errors quote the whole input,
 * including the password.
 */
export function parseRedisUrl(url: string, directory = "."): RedisAddress {
  const parts = /^(redis(s)?(?:\+(sentinel|cluster))?):\/\/(?:([^/?#]*)@)?([^/?#@]*)([^?#@]*)(?:\?([^#@]*))?$/i.exec(
    url,
  );
  if (!parts) {
    throw malformed(
      "does not parse",
      `Write ${Object.values(forms).join(" or ")}, and percent-encode any / ? # @ in a value`,
    );
  }
  const [, scheme = "", secure, variant, user = "", hosts = "", path = "", query = ""] = parts;
  const kind = (variant?.toLowerCase() ?? "single") as Topology["kind"];
  const cure = `Write ${forms[kind]}`;

  const endpoints = hosts.split(",").map((host) => parseEndpoint(host, kind === "sentinel" ? 26379 : 6379, cure));
  if (kind === "single" && endpoints.length > 1) {
    throw malformed("has several hosts", "Start it with redis+sentinel:// or redis+cluster://");
  }

  const segments = path.split("/").filter(Boolean);
  const master = kind === "sentinel" ? decode(segments.shift() ?? "") : "";
  if (kind === "sentinel" && master === "") throw malformed("names no master", cure);
  const database = segments.join("/") || "0";
  if (!/^\d{1,9}$/.test(database)) throw malformed("has a database that is not a number", cure);
  if (kind === "cluster" && Number(database) !== 0) throw malformed("has a database, which a Cluster lacks", cure);

  const options = parseOptions(query, directory, [
    "prefix",
    ...(secure ? tlsOptions : []),
    ...(kind === "sentinel" ? ["sentinelUsername", "sentinelPassword"] : []),
  ]);
  const prefix = options.get("prefix") ?? "millrace";
  if (!/^[\w.:-]{1,100}$/.test(prefix)) {
    throw malformed("has an unfit prefix", "Use up to 100 letters, digits, dots, colons, hyphens and underscores");
  }
  if (options.has("cert") !== options.has("key")) throw malformed("has only one of cert and key", "Give both");

  const sentinelCredentials = { username: options.get("sentinelUsername"), password: options.get("sentinelPassword") };
  const absoluteQuery = [...options].map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
  return {
    location: url.replace(/\?.*/s, () => `?${absoluteQuery}`),
    description: `${scheme}://${hosts}${path}${options.has("prefix") ? `?prefix=${prefix}` : ""}`,
    topology: kind === "sentinel" ? { kind, master, credentials: sentinelCredentials } : { kind },
    endpoints,
    credentials: parseCredentials(user),
    database: Number(database),
    prefix,
    tls: secure ? { ca: options.get("ca"), cert: options.get("cert"), key: options.get("key") } : undefined,
  };
}

function parseEndpoint(text: string, defaultPort: number, cure: string): Endpoint {
  const [, name, ipv6, digits] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i.exec(text) ?? [];
  const host = name ?? ipv6;
  const port = Number(digits ?? defaultPort);
  if (host === undefined || port < 1 || port > 65535) throw malformed("has a missing or invalid host or port", cure);
  return { host, port };
}

/** Reads `USER:PASSWORD`. Text without a colon is a password alone, as it is for `redis-cli -u`. */
function parseCredentials(text: string): Credentials {
  const colon = text.indexOf(":");
  return { username: colon > 0 ? decode(text.slice(0, colon)) : undefined, password: decode(text.slice(colon + 1)) };
}

function parseOptions(query: string, directory: string, known: readonly string[]): Map<string, string> {
  const options = new Map<string, string>();
  for (const pair of query.split("&").filter(Boolean)) {
    const [, name = "", value = ""] = /^(\w+)=(.+)$/.exec(pair) ?? [];
    if (!known.includes(name) || options.has(name)) {
      const hint = tlsOptions.includes(name) && !known.includes(name) ? ". TLS options need rediss" : "";
      throw malformed("has an unknown, empty or repeated option", `This kind of URL takes ${known.join(", ")}${hint}`);
    }
    options.set(name, tlsOptions.includes(name) ? resolve(directory, decode(value)) : decode(value));
  }
  return options;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed("has a broken percent escape", "Write a percent sign as %25");
  }
}

function malformed(problem: string, cure: string): MillraceError {
  return new MillraceError("usage", `The Redis URL ${problem}. ${cure}.`);
}
