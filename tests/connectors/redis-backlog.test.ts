import { afterAll, beforeAll, it } from "vitest";
import type { StreamingContext } from "../../packages/millrace/src/index.js";
import { redisStreamSource } from "../../packages/millrace/src/redis.js";
import { startRedis, type RedisServer } from "../support/redis-server.js";
import { checkBacklog, laneTimes } from "./backlog.js";
import { Redis } from "ioredis";

let server: RedisServer;
beforeAll(async () => {
  server = await startRedis([]);
  const redis = new Redis(server.url);
  const commands = laneTimes.flatMap((times, lane) => times.map((at) => ["xadd", `in-${lane}`, `${at}-0`, "at", at]));
  await redis.pipeline(commands).exec();
  redis.disconnect();
});
afterAll(() => server.stop());

const streams = (ssc: StreamingContext) =>
  laneTimes.map((_, lane) =>
    ssc
      .stream(redisStreamSource({ url: server.url, key: `in-${lane}` }), { name: `in-${lane}` })
      .map(({ fields }): [number, number] => [lane, Number(fields["at"])]),
  );

it("reads uneven backlogs of several streams with no late record and few open windows", async () => {
  await checkBacklog(10_000, (ssc) =>
    streams(ssc)
      .reduce((all, stream) => all.union(stream))
      .withEventTime(([, at]) => at),
  );
});
