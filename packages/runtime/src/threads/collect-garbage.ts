import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let gc = globalThis.gc;

/** Collects this thread's young generation, or its whole heap. */
export function collectGarbage(extent: "young" | "all"): void {
  // Flags belong to the whole process, so another thread may put this one back before the context is made.
  while (!gc) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("globalThis.gc") as typeof gc;
    // A new thread can use Node's cached code only under the flags that Node started with.
    setFlagsFromString("--no-expose-gc");
  }
  // Node 20 takes any options for a minor collection.
  if (extent === "young") gc({ type: "minor" });
  else gc();
}
