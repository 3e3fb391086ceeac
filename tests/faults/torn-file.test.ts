// The script and the flags with which Compose and Kubernetes start Redis, on append-only files that a crash has torn.
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { useSandbox } from "../support/fixtures.js";
import { root, TestProcess } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";

const read = (path: string) => readFileSync(join(root, path), "utf8");
const commands: Record<string, string[]> = {
  Compose: parse(read("docker-compose.yml"), { merge: true })
    .services.redis.command.split(" ")
    .map((word: string) => word.replaceAll('"', "")),
  Kubernetes: parseAllDocuments(read("deploy/kubernetes/redis.yaml"))[1]!.toJS().spec.template.spec.containers[0].args,
};

/** A Redis with the key `before`, whose last write is a transaction that sets `a` and `b`. */
async function useRedis(command: string[]) {
  const { folder } = useSandbox();
  const port = await freePort();
  const args = command
    .filter((word) => word !== "/secrets/redis.conf")
    .concat("--bind", "127.0.0.1", "--port", `${port}`);
  const start = () => {
    const script = join(root, "deploy/kubernetes/start-redis.sh");
    const server = new TestProcess("sh", [script, ...args], { cwd: folder, env: process.env });
    onTestFinished(() => server.kill());
    return server;
  };
  /** Starts Redis, uses it, and crashes it. */
  async function session<T>(use: (client: Redis) => Promise<T>): Promise<T> {
    const server = start();
    await server.prints(/Ready to accept/);
    const client = new Redis(port, "127.0.0.1", { retryStrategy: null });
    const result = await use(client).finally(() => client.disconnect());
    await server.kill();
    return result;
  }
  const file = join(folder, "appendonlydir/appendonly.aof.1.incr.aof");
  const lastWriteAt = await session(async (client) => {
    await client.set("before", 1);
    const { size } = statSync(file);
    await client.multi().set("a", 1).set("b", 1).exec();
    return size;
  });
  return { start, session, file, lastWriteAt, whole: readFileSync(file), kept: join(folder, "torn-write.aof") };
}

const keys = async (client: Redis) => (await client.keys("*")).sort();

test.for(Object.keys(commands))("%s: no part of a torn write comes back, and later writes stay", async (name) => {
  const { session, file, lastWriteAt, whole, kept } = await useRedis(commands[name]!);
  expect(await session(keys)).toEqual(["a", "b", "before"]);
  // In each command, between each two, and at each of the last bytes.
  const starts = [...whole.toString("latin1").matchAll(/\*\d/g)]
    .map(({ index }) => index)
    .filter((at) => at >= lastWriteAt);
  const cuts = [...starts.slice(1), ...starts.map((at) => at + 9), whole.length - 2, whole.length - 1];
  const torn = cuts.map((cut) => whole.subarray(0, cut));
  // After a power cut, a file can have its new length without the new content.
  torn.push(
    Buffer.concat([torn[1]!, Buffer.alloc(4096)]),
    Buffer.concat([whole.subarray(0, lastWriteAt), Buffer.alloc(99)]),
  );
  for (const bytes of torn) {
    writeFileSync(file, bytes);
    rmSync(kept, { force: true });
    await session((client) => client.set("after", 1));
    expect(readFileSync(kept)).toEqual(bytes.subarray(lastWriteAt));
    expect(
      await session((client) =>
        client
          .multi()
          .incr("after")
          .incr("after")
          .exec()
          .then(() => keys(client)),
      ),
    ).toEqual(["after", "before"]);
    expect(await session(keys), `cut at ${bytes.length}`).toEqual(["after", "before"]);
  }
});

test("damage with a commit after it is not cut off, and Redis refuses to start", async () => {
  const { start, file, whole, lastWriteAt } = await useRedis(commands["Compose"]!);
  const damaged = Buffer.from(whole).fill("?", lastWriteAt - 20, lastWriteAt - 10);
  writeFileSync(file, damaged);
  expect(await start().exited).toMatchObject({ code: 1, stdout: expect.stringContaining("It is left as it is") });
  expect(readFileSync(file)).toEqual(damaged);
});

test("a file in which Redis's own repair once left half a transaction still loads, with what followed", async () => {
  const { session, file, whole, lastWriteAt } = await useRedis(commands["Compose"]!);
  writeFileSync(file, Buffer.concat([whole.subarray(0, whole.lastIndexOf("*1")), whole.subarray(lastWriteAt)]));
  expect(await session(keys)).toEqual(["a", "b", "before"]);
});
