// All that is exported here is kept for good.
export { postgresSink } from "@millrace/connectors/postgres";
export type { PostgresSinkOptions } from "@millrace/connectors/postgres";
