// Compiled by types.test.ts, and never run.
import { defineJob, type DStream } from "millrace";
import * as v from "valibot";
import { z } from "zod";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `recordOf(stream).is<T>()` compiles only if the stream's records are exactly `T`, which `any` never is. */
declare function recordOf<Actual>(stream: DStream<Actual>): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual, never]): void;
};

const ofZod = z.object({ cents: z.string().transform(Number) });
const ofValibot = v.object({ cents: v.pipe(v.string(), v.transform(Number)) });

export default defineJob({ name: "types" }, (ssc) => {
  recordOf(ssc.jsonLines("in")).is<unknown>();
  recordOf(ssc.jsonLines<{ id: number }>("in", { maxRate: 1 })).is<{ id: number }>();
  recordOf(ssc.jsonLines("in", { schema: ofZod })).is<{ cents: number }>();
  recordOf(ssc.jsonLines("in", { schema: ofValibot, name: "orders" })).is<{ cents: number }>();
  recordOf(ssc.csv("in")).is<Record<string, string>>();
  recordOf(ssc.csv("in", { columns: ["shop", "cents"], delimiter: ";" })).is<Record<"shop" | "cents", string>>();
  recordOf(ssc.csv("in", { schema: ofZod, columns: ["cents"] })).is<{ cents: number }>();
  recordOf(ssc.csv("in", { schema: ofValibot })).is<{ cents: number }>();
});
