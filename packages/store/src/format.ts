import { MillraceError } from "@millrace/shared";

/** The version of both stored layouts, which `docs/stores.md` describes. The Lua scripts repeat it. */
export const formatVersion = 1;

/** The store was written by a newer release. It is not damaged, so callers must not delete anything because of this. */
export class NewerFormatError extends MillraceError {
  constructor(where: string, version: number) {
    super(
      "corrupt",
      `${where} has format ${version}, and this release reads only format ${formatVersion}. Upgrade Millrace.`,
    );
  }
}

export function damagedJob(job: string, store: string, detail: string): MillraceError {
  return new MillraceError(
    "corrupt",
    `The checkpoint of job ${job} in ${store} is damaged: ${detail}. Restore the store from a backup, or start ` +
      `afresh with \`millrace rm ${job}\`.`,
  );
}
