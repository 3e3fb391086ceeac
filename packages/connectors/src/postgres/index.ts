export { postgresSink, type PostgresSinkOptions } from "./sink/postgres-sink.js";
