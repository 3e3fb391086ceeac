import type { RangeRequest } from "@millrace/shared";
import { tuning } from "../tuning.js";
import type { Listing } from "./file-watch.js";
import type { KnownFile } from "./match-files.js";
import { folderKey, type FilePosition, type TextFilePosition } from "./stored-forms.js";

/** The positions that one batch changes. */
export class PositionChanges {
  private readonly changes = new Map<string, TextFilePosition | null>();
  private keysMade = 0;

  constructor(private readonly request: RangeRequest<TextFilePosition>) {}

  get advance(): (readonly [string, TextFilePosition | null])[] {
    return [...this.changes];
  }

  newKey(): string {
    let key: string;
    do key = `${this.request.time.toString(36)}-${(this.keysMade++).toString(36)}`;
    while (this.request.positions.has(key));
    return key;
  }

  set(key: string, fields: FilePosition): KnownFile {
    // One object literal gives all positions the same shape in V8. Spread objects would each have their own, which
    // slows the loop over all positions in every batch.
    const position: FilePosition = {
      v: fields.v,
      path: fields.path,
      identity: fields.identity,
      size: fields.size,
      modified: fields.modified,
      offset: fields.offset,
      fingerprint: fields.fingerprint,
      format: fields.format,
      closedAt: fields.closedAt,
      skipLine: fields.skipLine,
      missingSince: fields.missingSince,
      firstLine: fields.firstLine,
      skipText: fields.skipText,
      target: fields.target,
      followed: fields.followed,
      copy: fields.copy,
      truncated: fields.truncated,
      rejected: fields.rejected,
    } satisfies Record<keyof FilePosition, unknown>;
    this.changes.set(key, position);
    return { key, position };
  }

  /** Keeps the position of a file that was truncated, for a copy that the listing may have missed. */
  noteTruncation({ key, position }: KnownFile): void {
    this.set(key, { ...position, missingSince: this.request.time, truncated: true });
  }

  forget(key: string): void {
    this.changes.set(key, null);
  }

  /**
   * Marks the positions of deleted files, and forgets them a day later. If the folder itself is gone, or an empty
   * folder has taken its place, its volume may only be unmounted. Then the positions are kept until it is back.
   */
  noteAbsences({ rootIdentity, files }: Listing, missing: readonly KnownFile[]): void {
    const { positions, time } = this.request;
    const stored = positions.get(folderKey)?.identity;
    if (stored === undefined || (files.size > 0 && stored !== (rootIdentity ?? ""))) {
      this.changes.set(folderKey, { v: 1, identity: rootIdentity ?? "" });
    }
    if (files.size === 0 && stored !== rootIdentity) return;
    for (const { key, position } of missing) {
      if (position.missingSince === undefined) this.set(key, { ...position, missingSince: time });
      else if (time - position.missingSince > (position.truncated ? tuning.rotationMs : tuning.forgetMs))
        this.forget(key);
    }
  }
}
