import * as millrace from "@millrace/millrace";
import * as kafka from "@millrace/millrace/kafka";
import * as postgres from "@millrace/millrace/postgres";
import * as redis from "@millrace/millrace/redis";

/** The global symbol under which a bundle finds `millrace`. Stored bundles contain this name, so it must never change. */
export const RUNTIME_SYMBOL = "millrace.runtime";

/** What a job file can import. The clients of other systems are loaded only when a connector first connects. */
export const runtimeModules: Readonly<Record<string, object>> = {
  millrace,
  "millrace/redis": redis,
  "millrace/kafka": kafka,
  "millrace/postgres": postgres,
};
