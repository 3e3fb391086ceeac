import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { until } from "../support/processes.js";

/** A TCP server for `socketTextStream`, which lasts for the current test. */
export async function useLineServer(): Promise<{ port: number; client(): Promise<Socket> }> {
  const clients = new Set<Socket>();
  const server = createServer((client) => {
    clients.add(client);
    client
      .on("error", () => {})
      .on("close", () => clients.delete(client))
      .resume();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const client of clients) client.destroy();
  });
  return {
    port: (server.address() as AddressInfo).port,
    client: () => until("the job connects", () => [...clients].at(-1)),
  };
}

export function useRedisClient(url: string): Redis {
  const client = new Redis(url).on("error", () => {});
  onTestFinished(() => client.disconnect());
  return client;
}
