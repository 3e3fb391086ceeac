import { MillraceError } from "@millrace/shared";

/** Blob names become file names, so they hold no separator, dot or capital. */
export function checkBlobNames(names: Iterable<string>): void {
  for (const name of names) {
    if (/^[a-z0-9-]{1,100}$/.test(name)) continue;
    throw new MillraceError(
      "usage",
      `${JSON.stringify(name.slice(0, 200))} cannot be a blob's name. Use up to 100 small letters, digits and hyphens.`,
    );
  }
}
