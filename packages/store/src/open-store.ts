import { openDirectoryStore } from "./directory/directory-store.js";
import { parseLocation } from "./location.js";
import type { Store } from "./store.js";

/** Opens the store at a folder path or a Redis URL, and checks that it is usable. Takes no lock and creates nothing. */
export async function openStore(location: string): Promise<Store> {
  const parsed = parseLocation(location);
  if (parsed.kind === "directory") return openDirectoryStore(parsed.path);
  const { openRedisStore } = await import("./redis/redis-store.js");
  return openRedisStore(parsed.address);
}
