import { createHash } from "node:crypto";
import { MillraceError, type JobSpec } from "@millrace/shared";

/** A bundle is stored under its hash. */
export function bundleName(bundle: Uint8Array): string {
  return `bundle-${createHash("sha256").update(bundle).digest("hex")}`;
}

/** Returns the bundle that was read from the store, or throws if it is missing or does not match its hash. */
export function checkBundle(spec: JobSpec, stored: Uint8Array | undefined): Uint8Array {
  if (stored && bundleName(stored) === spec.bundle) return stored;
  throw new MillraceError(
    "corrupt",
    `The stored code of job "${spec.name}" is missing or damaged. Submit the job again.`,
  );
}
