// All that is exported here is kept for good.
export { postgresSink, postgresSource } from "@millrace/connectors/postgres";
export type { PostgresChange, PostgresSinkOptions, PostgresSourceOptions } from "@millrace/connectors/postgres";
