import { MillraceError } from "@millrace/shared";

/** Refuses a position that a later release wrote, because guessing at it would lose or double input. */
export function checkVersion(kind: string, position: { readonly v: number }): void {
  if (position.v === 1) return;
  throw new MillraceError(
    "corrupt",
    `The checkpoint holds a ${kind} position of version ${position.v}, and this release reads version 1. ` +
      `Run the job with the release of Millrace that wrote the checkpoint, or a later one.`,
  );
}
