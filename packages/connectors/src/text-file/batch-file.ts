import { join } from "node:path";
import { linkTargetOf } from "../files/file-facts.js";
import { sameFacts, type WatchedFile } from "./file-watch.js";
import type { Match } from "./match-files.js";
import type { PositionChanges } from "./position-changes.js";
import { startOf, type FilePosition } from "./stored-forms.js";

/** A listed file that is new, has changed or has unread bytes, while one batch is planned. */
export class BatchFile {
  readonly file: WatchedFile;
  /** Unset while the file has no stored position. */
  key: string | undefined;
  /** With the file's present name and facts. */
  position: FilePosition;
  /** The committed position that the file was matched with. */
  readonly committed: FilePosition | undefined;
  readonly committedKey: string | undefined;

  constructor(
    { file, known }: Match,
    private readonly root: string,
    private readonly changes: PositionChanges,
  ) {
    this.file = file;
    this.key = this.committedKey = known?.key;
    this.committed = known?.position;
    this.position = known?.position ?? startOf(file.path, file.facts);
    const { path, missingSince, followed } = this.position;
    const isCurrent = path === file.path && sameFacts(this.position, file.facts) && followed === file.followed;
    if (known && (!isCurrent || missingSince !== undefined)) {
      this.moveTo({ ...this.position, ...file.facts, path: file.path, missingSince: undefined });
    }
  }

  /** Sets the position that the batch commits. With `key`, the file takes over the position of another. */
  moveTo(position: FilePosition, key = this.key ?? this.changes.newKey()): void {
    const { path, identity } = this.position;
    const isSame = key === this.key && path === position.path && identity === position.identity;
    const target = isSame ? this.position.target : linkTargetOf(join(this.root, position.path));
    if (this.key !== undefined && key !== this.key) this.changes.forget(this.key);
    this.key = key;
    this.position = this.changes.set(key, { ...position, target, followed: this.file.followed }).position;
  }

  /** Makes this a new file, because its position turned out to belong to another. */
  startOver(): void {
    this.key = undefined;
    this.position = startOf(this.file.path, this.file.facts);
  }
}
