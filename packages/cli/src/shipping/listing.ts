import { pathToFileURL } from "node:url";
import type { NativePackage } from "./platform-fit.js";

/**
 * The files that go with a bundle. It is stored as the bundle's last line, so its form may gain fields and lose none.
 * Every path is one of the client's, as `listedPath` gives it.
 */
export interface Listing {
  readonly groups: readonly FileGroup[];
  readonly links: readonly (readonly [path: string, target: string])[];
  /** The folders of the job's own that were shipped whole. */
  readonly folders: readonly string[];
  readonly natives: readonly NativePackage[];
}

/** Files whose contents are joined and cut into pieces. A package is one group, so a change costs only its pieces. */
export interface FileGroup {
  readonly folder: string;
  readonly files: readonly ListedFile[];
  readonly pieces: readonly string[];
}

/** Its name is relative to its group's folder. */
export type ListedFile = readonly [name: string, bytes: number, executable: boolean];

const MARK = "\n//# millraceFiles=";

/** An absolute path with forward slashes, on any system. */
export function listedPath(path: string): string {
  return decodeURIComponent(pathToFileURL(path).pathname).replace(/\/$/, "");
}

export function withListing(code: string, listing: Listing): Uint8Array {
  return Buffer.from(code + MARK + JSON.stringify(listing));
}

export function splitBundle(bundle: Uint8Array): { code: Buffer; listing: Listing | undefined } {
  const bytes = Buffer.from(bundle.buffer, bundle.byteOffset, bundle.length);
  const lastLine = bytes.lastIndexOf("\n");
  if (lastLine < 0 || bytes.toString("latin1", lastLine, lastLine + MARK.length) !== MARK)
    return { code: bytes, listing: undefined };
  const listing = JSON.parse(bytes.toString("utf8", lastLine + MARK.length)) as Listing;
  return { code: bytes.subarray(0, lastLine), listing };
}
