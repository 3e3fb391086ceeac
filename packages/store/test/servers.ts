import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { type RedisServer, startRedis } from "../../../tests/support/redis-server.js";

/** A server that is stopped when the test ends. */
export async function redis(...args: string[]): Promise<RedisServer> {
  const server = await startRedis(args);
  onTestFinished(() => server.stop());
  return server;
}

/** Runs one command behind the store's back. */
export async function command(
  { url }: Pick<RedisServer, "url">,
  name: string,
  ...args: (string | number)[]
): Promise<unknown> {
  const client = new Redis(url, { retryStrategy: null, disconnectTimeout: 0 });
  try {
    return await client.call(name, args);
  } finally {
    client.disconnect();
  }
}
