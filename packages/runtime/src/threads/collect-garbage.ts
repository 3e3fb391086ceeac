import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let gc = globalThis.gc;

/** Runs the garbage collector on this thread's young generation, or on its whole heap. */
export function collectGarbage(extent: "young" | "all"): void {
  // V8's flags are shared by all threads. Another thread may turn the flag off again before we have `gc`, so repeat.
  while (!gc) {
    setFlagsFromString("--expose-gc");
    gc = runInNewContext("globalThis.gc") as typeof gc;
    // Turn it off again: new threads start faster from Node's code cache, which is valid only with the original flags.
    setFlagsFromString("--no-expose-gc");
  }
  // Node 20 runs a minor collection whenever it is given options, so a full collection must pass none.
  if (extent === "young") gc({ type: "minor" });
  else gc();
}
