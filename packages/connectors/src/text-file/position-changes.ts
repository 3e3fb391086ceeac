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
    // Objects made by spreading get shapes of their own, which slows every batch's pass over all positions.
    const { v, path, identity, size, modified, offset, fingerprint, format, closedAt, skipLine, missingSince } = fields;
    const position = {
      v,
      path,
      identity,
      size,
      modified,
      offset,
      fingerprint,
      format,
      closedAt,
      skipLine,
      missingSince,
    };
    this.changes.set(key, position);
    return { key, position };
  }

  forget(key: string): void {
    this.changes.set(key, null);
  }

  /**
   * Marks the positions of deleted files, and forgets them a day later. A folder that is gone, or has an empty one in
   * its place as an unmounted volume does, says nothing about its files, so their positions stay for as long as it takes.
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
      else if (time - position.missingSince > tuning.forgetMs) this.forget(key);
    }
  }
}
