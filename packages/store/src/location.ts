import { resolve } from "node:path";
import { parseRedisUrl, type RedisAddress } from "@millrace/redis";
import { MillraceError } from "@millrace/shared";

export type Location =
  { readonly kind: "directory"; readonly path: string } | { readonly kind: "redis"; readonly address: RedisAddress };

/** Errors quote only the scheme, because in a location that does not parse, any other part might be a password. */
export function parseLocation(location: string): Location {
  if (/^\s*rediss?(\+\w+)?:/i.test(location)) return { kind: "redis", address: parseRedisUrl(location.trim()) };
  const scheme = schemeOf(location);
  if (scheme !== undefined) {
    throw new MillraceError(
      "usage",
      `There is no store for ${scheme}:// locations. Give a folder path, or a URL that starts with redis://, ` +
        `rediss://, redis+sentinel:// or redis+cluster://.`,
    );
  }
  if (location.trim() === "" || location.includes("\0")) {
    throw new MillraceError("usage", "The store's location is blank or not text. Give a folder path or a Redis URL.");
  }
  if (/^(?![./])[^/]*:(\d+(\/\d*)?(\?|$)|[^/]*@|\/\/)/.test(location)) {
    throw new MillraceError(
      "usage",
      "The store's location looks like a server's address. Put redis:// before it, or ./ if it is a folder.",
    );
  }
  return { kind: "directory", path: resolve(location) };
}

/** The location without secrets, for messages. Accepts any text. */
export function describeLocation(location: string): string {
  try {
    const parsed = parseLocation(location);
    return parsed.kind === "directory" ? parsed.path : parsed.address.description;
  } catch {
    const scheme = schemeOf(location);
    return scheme === undefined ? "(invalid location)" : `${scheme}://(invalid location)`;
  }
}

function schemeOf(location: string): string | undefined {
  return /^\s*([a-z][a-z\d+.-]*):\/\//i.exec(location)?.[1];
}
