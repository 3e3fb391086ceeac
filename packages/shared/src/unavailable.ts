import { MillraceError } from "./errors.js";

/**
 * Thrown by a source, a sink or an output to say that what it needs is away for now. The job waits, shows the message
 * as its reason, and runs the batch again for as long as it takes. Any other error fails the job after a few attempts.
 */
export class UnavailableError extends MillraceError {
  constructor(message: string, options?: { readonly cause?: unknown }) {
    super("unavailable", message, options);
  }
}
