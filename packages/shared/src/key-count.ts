import { MillraceError } from "./errors.js";
import { limits } from "./limits.js";
import { preview } from "./user-code.js";

/** Throws unless one call may read these keys. Both the client and the driver ask. */
export function checkKeyCount(keys: unknown): asserts keys is unknown[] {
  if (!Array.isArray(keys))
    throw new MillraceError("usage", `getMany takes an array of keys, but got ${preview(keys)}.`);
  if (keys.length <= limits.keysPerRead) return;
  throw new MillraceError(
    "usage",
    `getMany takes at most ${limits.keysPerRead} keys, but got ${keys.length}. Divide them, or use entries().`,
  );
}
