import { isError, codeOf, messageOf, MillraceError } from "@millrace/shared";
import { damagedJob } from "../format.js";
import { DamageError } from "./journal-codec.js";

/** Turns a file system error into one that states the cause and the cure. Any other error is returned as it is. */
export function explain(error: unknown, location: string, job: string | undefined): unknown {
  if (error instanceof DamageError && job !== undefined) return damagedJob(job, location, error.message);
  if (!(isError(error) && "syscall" in error)) return error;
  const unavailable = (message: string): MillraceError => new MillraceError("unavailable", message, { cause: error });
  switch (codeOf(error)) {
    case "ENOSPC":
    case "EDQUOT":
      return unavailable(`The disk that holds the store in ${location} is full. Free some space, or remove a job.`);
    case "EROFS":
    case "EACCES":
    case "EPERM":
      return unavailable(`The store in ${location} is not writable (${messageOf(error)}). Check its owner and mount.`);
    default:
      return unavailable(`The store in ${location} failed (${messageOf(error)}). Check the folder and its disk.`);
  }
}
