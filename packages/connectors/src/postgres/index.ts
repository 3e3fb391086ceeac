export { postgresSink, type PostgresSinkOptions } from "./sink/postgres-sink.js";
export { postgresSource, type PostgresSourceOptions } from "./source/postgres-source.js";
export type { PostgresChange } from "./source/read-changes.js";
