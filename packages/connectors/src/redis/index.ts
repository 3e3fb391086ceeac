export type { RedisOptions } from "./redis-key.js";
export { redisHashSink, redisStreamSink } from "./redis-sinks.js";
export { redisStreamSource, type RedisStreamEntry, type RedisStreamSourceOptions } from "./stream-source.js";
