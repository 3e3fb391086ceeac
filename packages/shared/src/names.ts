import { MillraceError } from "./errors.js";
import { limits } from "./limits.js";

/** Job names reach paths and Redis keys, so they hold nothing that either would read as structure. */
export function checkJobName(name: unknown): asserts name is string {
  if (typeof name === "string" && name.length <= limits.nameLength && /^[A-Za-z0-9][\w.-]*$/.test(name)) return;
  throw new MillraceError(
    "usage",
    `${JSON.stringify(name)?.slice(0, 2 * limits.nameLength)} cannot be a job's name. Use up to ${limits.nameLength} ` +
      `letters, digits, dots, hyphens and underscores, starting with a letter or a digit.`,
  );
}
