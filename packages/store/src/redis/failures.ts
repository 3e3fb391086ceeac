import { MillraceError } from "@millrace/shared";
import { damagedJob, NewerFormatError } from "../format.js";

/** Explains the error replies that only the store understands: those of its scripts, and a key of the wrong type. */
export function storeFailure(message: string, where: string, job: string | undefined): MillraceError | undefined {
  const newer = /^NEWERFORMAT (\d+)/.exec(message);
  if (newer) return new NewerFormatError(job === undefined ? where : `Job ${job} in ${where}`, Number(newer[1]));
  if (job !== undefined && message.startsWith("DAMAGED")) {
    return damagedJob(job, where, "part of its manifest was evicted or deleted, or torn by a crash");
  }
  if (!message.includes("WRONGTYPE")) return undefined;
  return new MillraceError(
    "corrupt",
    `${where} holds something else under one of Millrace's keys. Choose another ?prefix= in the URL.`,
  );
}
