import { MillraceError } from "@millrace/shared";

/** The version of both stored layouts, which `docs/stores.md` describes. The Lua scripts repeat it. */
export const formatVersion = 1;

/** Unlike damage, this is no ground for deleting anything. */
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
