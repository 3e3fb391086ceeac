// All that is exported here is kept for good.
export { redisHashSink, redisStreamSink, redisStreamSource } from "@millrace/connectors/redis";
export type { RedisOptions, RedisStreamEntry, RedisStreamSourceOptions } from "@millrace/connectors/redis";
