import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type RedisServer, startRedis } from "../../../tests/support/redis-server.js";
import { createMemoryStore } from "../src/index.js";
import { storeContract } from "./contract.js";
import { open, tempFolder } from "./fixtures.js";

describe("memory", () => {
  storeContract(async () => createMemoryStore(), true);

  test("closing keeps the data", async () => {
    const store = createMemoryStore();
    await store.claim("job", 1, "r0");
    await store.close();
    expect((await store.read("job"))?.revision).toBe("r0");
  });
});

describe("folder", () => {
  storeContract(async () => open(join(await tempFolder(), "not", "yet")), false);
});

describe("Redis", () => {
  let server: RedisServer;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server.stop());
  storeContract(() => open(`${server.url}?prefix=${randomUUID()}`), true);
});
