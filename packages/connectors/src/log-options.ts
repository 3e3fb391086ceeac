import { isUtf8 } from "node:buffer";
import { MillraceError } from "@millrace/shared";
import type { OptionChecks } from "./option-checks.js";

/** The options that the Kafka and Redis stream sources share. */
export interface LogOptions {
  /** Where a job without a position starts. The default is `earliest`. */
  readonly startFrom?: "earliest" | "latest";
  /** What to do when records were deleted before the job read them. The default is `fail`. */
  readonly onTrimmed?: "fail" | "skip";
  /** Gives bytes instead of UTF-8 text. */
  readonly binary?: boolean;
}

export const logOptionNames = ["startFrom", "onTrimmed", "binary"] as const;

export function logSettingsOf(checks: Pick<OptionChecks<LogOptions>, "choice">): Required<LogOptions> {
  return {
    startFrom: checks.choice("startFrom", ["earliest", "latest"]),
    onTrimmed: checks.choice("onTrimmed", ["fail", "skip"]),
    binary: checks.choice("binary", [false, true]),
  };
}

/** `loss` is a sentence that says what is gone. */
export function trimmedError(loss: string): MillraceError {
  return new MillraceError(
    "input",
    `${loss} To go on without what is gone, set the source's onTrimmed option to "skip". To prevent it, keep records longer.`,
  );
}

/**
 * A key or value as text or bytes. Bytes are copied, so that keeping one record does not keep a whole reply in memory.
 */
export function contentOf(bytes: Uint8Array, binary: boolean, place: () => string): string | Uint8Array {
  if (binary) return Buffer.from(bytes);
  const text = bytes.toString();
  if (!text.includes("\ufffd") || isUtf8(bytes)) return text;
  throw new MillraceError("input", `${place()} is not valid UTF-8. Set the source's binary option to read bytes.`);
}
