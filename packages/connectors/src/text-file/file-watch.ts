import { join } from "node:path";
import { factsOf, identityOf, statIfPresent, type FileFacts } from "../files/file-facts.js";
import { tuning } from "../tuning.js";
import { selectFiles } from "./file-selection.js";
import { FolderWalk } from "./folder-walk.js";

export interface WatchedFile {
  /** Relative to the listing's root. */
  readonly path: string;
  readonly facts: FileFacts;
  /** When the file last changed. A modification time in the future is replaced by the time at which it was seen. */
  readonly changedAt: number;
  /** The source's path does not select this file. It is listed because a selected log was rotated to it. */
  readonly followed?: true;
}

export interface Listing {
  readonly root: string;
  /** Unset while the root does not exist. */
  readonly rootIdentity: string | undefined;
  /** By path. A file with several names appears once. Valid until the next listing. */
  readonly files: ReadonlyMap<string, WatchedFile>;
  /** Whether every file was checked for this listing. */
  readonly exact: boolean;
}

interface Entry extends WatchedFile {
  /** Device and inode, which all names of a file share. */
  readonly deviceInode: string;
  checkedInRound: number;
}

/**
 * Keeps the size, modification time and identity of every selected file. Each listing checks the new names, the files
 * that changed recently, and a fixed number of the others in turn (the sweep). So a small folder is checked completely
 * each time, and a huge one costs little more.
 */
export class FileWatch {
  private readonly walk = new FolderWalk((message) => this.warnOnce(message));
  private readonly warned = new Set<string>();
  private readonly files = new Map<string, Entry>();
  private readonly byDeviceInode = new Map<string, Entry>();
  /** Paths to check in the next listing, whatever their turn. */
  private active = new Set<string>();
  private names: (readonly string[])[] = [];
  private sweep: string[] = [];
  private root = "";
  private round = 0;
  private exactWanted = false;
  /** The earliest round that honours `wantExact`. Spacing these rounds out keeps their cost below that of the sweep. */
  private exactFrom = 0;
  private waiting = false;

  constructor(
    private readonly path: string,
    private readonly directory: string,
    private readonly warn: (message: string) => void,
  ) {}

  list(): Listing {
    const selection = selectFiles(this.path, this.directory);
    if (selection.root !== this.root) for (const path of this.files.keys()) this.forget(path);
    this.root = selection.root;
    this.round++;
    const root = statIfPresent(this.root);
    if (root === undefined && !this.waiting) this.warn(`${this.root} does not exist. Waiting for it to appear.`);
    this.waiting = root === undefined;

    const due = this.active;
    this.active = new Set();
    const requested = this.exactWanted && this.round >= this.exactFrom;
    const exact = requested || this.files.size <= tuning.sweepFiles;
    if (requested) this.exactFrom = this.round + this.files.size / tuning.sweepFiles;
    if (exact) this.exactWanted = false;
    if (exact || this.sweep.length === 0) {
      this.sweep = [...this.files.keys()];
      this.walk.clearCache();
    }
    for (const path of this.sweep.splice(exact ? 0 : -tuning.sweepFiles)) due.add(path);
    this.takeNames(this.walk.names(selection), due);
    for (const path of due) this.check(path);
    return { root: this.root, rootIdentity: root && identityOf(root), files: this.files, exact };
  }

  /** Asks that one of the next listings check every file. */
  wantExact(): void {
    this.exactWanted = true;
  }

  /** Asks that the next listing check this file, because what is known of it is out of date. */
  recheck(path: string): void {
    this.active.add(path);
  }

  private takeNames(names: (readonly string[])[], due: Set<string>): void {
    if (names.length === this.names.length && names.every((files, index) => files === this.names[index])) return;
    this.names = names;
    const present = new Set<string>();
    for (const files of names) for (const path of files) present.add(path);
    for (const path of this.files.keys()) if (!present.has(path)) this.forget(path);
    for (const path of due) if (!present.has(path)) due.delete(path);
    for (const path of present) if (!this.files.has(path)) due.add(path);
  }

  private check(path: string): void {
    const before = this.files.get(path);
    if (before?.checkedInRound === this.round) return;
    const stats = statIfPresent(join(this.root, path));
    const now = Date.now();
    if (before && stats?.isFile() && sameFacts(before.facts, factsOf(stats))) {
      before.checkedInRound = this.round;
      this.keepActiveIfRecent(before, now);
      return;
    }
    this.forget(path);
    if (!stats?.isFile()) {
      if (stats) this.warnOnce(`${join(this.root, path)} is not read, because it is not a regular file.`);
      this.active.add(path);
      return;
    }
    const deviceInode = stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`;
    // If the file is already listed under another name, that name is either a link or was left behind by a rename.
    const other = this.byDeviceInode.get(deviceInode);
    if (other) this.check(other.path);
    if (this.byDeviceInode.has(deviceInode)) {
      this.active.add(path);
      return;
    }
    const facts = factsOf(stats);
    const entry = { path, facts, changedAt: Math.min(now, facts.modified), deviceInode, checkedInRound: this.round };
    this.files.set(path, entry);
    this.byDeviceInode.set(deviceInode, entry);
    if (before) this.active.add(path);
    else this.keepActiveIfRecent(entry, now);
  }

  /** The number of active files is limited, so that a flood of new files does not slow every later batch. */
  private keepActiveIfRecent({ path, changedAt }: Entry, now: number): void {
    if (now - changedAt < tuning.activeMs && this.active.size < tuning.sweepFiles) this.active.add(path);
  }

  private forget(path: string): void {
    const entry = this.files.get(path);
    if (entry === undefined) return;
    this.files.delete(path);
    this.byDeviceInode.delete(entry.deviceInode);
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(message);
    this.warned.add(message);
  }
}

export function sameFacts(a: FileFacts, b: FileFacts): boolean {
  return a.size === b.size && a.modified === b.modified && a.identity === b.identity;
}
