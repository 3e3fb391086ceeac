import type { DStream, StreamingContext } from "millrace";
import { defineFedJobOver } from "./fed-job.js";
import { runningSum } from "./pairs.js";

export interface Purchase {
  readonly user: string;
  readonly cents: number;
}

/** The two JSON jobs differ only in how they `read`. */
export function defineJsonJob(read: (ssc: StreamingContext, folder: string) => DStream<Purchase>): unknown {
  return defineFedJobOver(read, (purchases) =>
    purchases.mapToPair(({ user, cents }) => [user, cents]).mapWithState(runningSum, { name: "state" }),
  );
}
