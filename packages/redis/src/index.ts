export { parseRedisUrl, type RedisAddress } from "./address.js";
export { isCluster, type Client } from "./client.js";
export { Connection } from "./connection.js";
