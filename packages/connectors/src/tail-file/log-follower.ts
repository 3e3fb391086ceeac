import { MillraceError } from "@millrace/shared";
import { identityOf, statIfPresent } from "../files/file-facts.js";
import { OpenFile } from "../files/open-file.js";
import type { LineCleaner } from "../journal/line-cleaner.js";
import { tuning } from "../tuning.js";
import { FollowedFile } from "./followed-file.js";
import { openRotated } from "./log-file.js";
import {
  findRotated,
  isSurelyLater,
  neighboursOf,
  rotatedAfter,
  sameNames,
  matchesBookmark,
  type Neighbour,
} from "./rotated-files.js";
import type { Bookmark } from "./tail-position.js";

/** A rotation changes a few names and is over. Past this many looks, something else keeps changing them. */
const maxLooks = 20;

/** What one look at the log's folder leads to. It takes effect only if no rotation moved files during the look. */
interface Look {
  readonly neighbours: readonly Neighbour[];
  readonly ifKept: (() => void)[];
  readonly ifDropped: (() => void)[];
}

/** Reads a log through its rotations, oldest generation first. */
export class LogFollower {
  /** Generations that no longer have the log's name. */
  private rotated: FollowedFile[] = [];
  private live: FollowedFile | undefined;
  private waiting = false;

  constructor(
    private readonly path: string,
    private readonly cleaner: LineCleaner,
    private readonly warn: (message: string) => void,
  ) {}

  /** Where reading would resume, or `undefined` while a line spans two files and no bookmark can describe that. */
  get bookmarks(): Bookmark[] | undefined {
    if (this.files.some((file) => file.holdsInheritedLine)) return undefined;
    return this.files.map(({ bookmark, isCopy }) => ({ ...bookmark, copy: isCopy || undefined }));
  }

  /** The unfinished line of the newest file is left out: it is not input until its break is written. */
  get lagBytes(): number {
    const unfinished = this.files.slice(0, -1).reduce((sum, file) => sum + (file.isCopy ? 0 : file.pendingBytes), 0);
    return this.files.reduce((sum, file) => sum + file.unreadBytes, unfinished);
  }

  private get files(): FollowedFile[] {
    return this.live ? [...this.rotated, this.live] : this.rotated;
  }

  /** Finds the files of a stored position again, and the generations that were rotated since. */
  resume(bookmarks: readonly Bookmark[]): void {
    const last = bookmarks.at(-1);
    if (last !== undefined) this.lookAround((look) => this.findAgain(bookmarks, last, look));
  }

  private findAgain(bookmarks: readonly Bookmark[], last: Bookmark, look: Look): void {
    const { neighbours } = look;
    let newest: Neighbour | number = last.modified;
    for (const bookmark of bookmarks) {
      const isLive = (file: OpenFile): boolean => bookmark === last && matchesBookmark(file, bookmark);
      let live = OpenFile.openIf(this.path, (file) => file.facts().identity === bookmark.identity && isLive(file));
      const found = live ? undefined : findRotated(bookmark, neighbours);
      // A folder that was copied or remounted has the same log under a new identity.
      if (!live && found?.neighbour.identity !== bookmark.identity) live = OpenFile.openIf(this.path, isLive);
      if (live) {
        found?.file.close();
        this.live = new FollowedFile(live, this.cleaner, bookmark);
        return;
      }
      if (found === undefined) {
        // A file that was empty cannot be recognised. If it gained lines, it is among the later generations.
        if (bookmark.offset > 0 || rotatedAfter(bookmark.modified, neighbours).length === 0) {
          look.ifKept.push(() => this.warnOfLoss());
        }
        continue;
      }
      const file = new FollowedFile(found.file, this.cleaner, bookmark);
      // A compressed file is a new file after a rename too. It comes from a copy only if the log is still the same file.
      const stats = statIfPresent(this.path);
      const isCopy = found.neighbour.isCompressed
        ? stats !== undefined && identityOf(stats) === bookmark.identity
        : found.neighbour.identity !== bookmark.identity;
      file.isCopy = bookmark.copy ?? (isCopy && bookmark === last);
      this.rotated.push(file);
      if (bookmark === last) newest = found.neighbour;
    }
    this.openLive();
    this.queueAfter(newest, look, this.rotated.at(-1)?.isCopy ?? false);
  }

  /** Notices a rotation. Call it before each run of `step`s. */
  checkForRotation(): void {
    const stats = statIfPresent(this.path);
    if (stats && !stats.isFile()) {
      throw new MillraceError(
        "input",
        `tailFile follows one regular file, and ${this.path} is not one. For a folder, use textFileStream.`,
      );
    }
    const live = this.live;
    if (live === undefined) this.openLive();
    else if (!live.isIntact) this.lookAround((look) => this.followTruncation(live, look));
    else if (stats && identityOf(stats) !== live.head.identity) {
      // Until the new file has bytes, the writer may not have left the old one, however long that takes.
      if (stats.size > 0) this.lookAround((look) => this.followRename(live, look));
    } else if (live.head.offset === 0 && live.modified !== live.head.modified) {
      this.lookAround((look) => this.followUnseenTruncation(live, look));
    }
  }

  /** Gives the next lines, which may be none while a long one is read, or `undefined` when nothing more is there. */
  step(): Buffer | undefined {
    const files = this.files;
    for (const [index, file] of files.entries()) {
      const lines = file.step();
      if (lines) return lines;
      if (file === this.live) break;
      const next = files[index + 1];
      // A writer keeps its old file until it is told to reopen, and some of its processes may be slow to.
      const writerMayHaveLeft = file.pendingBytes > 0 || files.slice(index + 1).some((later) => later.hasBytes);
      const isDone = file.isCopy || (writerMayHaveLeft && Date.now() - file.activeAt >= tuning.settleMs);
      if (next === undefined || !isDone) continue;
      this.rotated = this.rotated.filter((other) => other !== file);
      if (!file.isCopy || next.head.offset > 0) return file.finish();
      file.handOver(next);
      return Buffer.alloc(0);
    }
    return undefined;
  }

  close(): void {
    for (const file of this.files) file.close();
    this.rotated = [];
    this.live = undefined;
  }

  private openLive(): void {
    const file = OpenFile.open(this.path);
    this.live = file && new FollowedFile(file, this.cleaner);
    const waiting = this.files.length === 0;
    if (waiting && !this.waiting) this.warn(`${this.path} does not exist. Waiting for it to appear.`);
    this.waiting = waiting;
  }

  /**
   * A rotation may go on while its files are listed and opened, and a generation would then be missed or taken twice.
   * So `follow` is undone and repeated until the names have stood still around it.
   */
  private lookAround(follow: (look: Look) => void): void {
    const { rotated, live } = this;
    const files = [...this.files];
    for (let looks = 1; ; looks++) {
      const before = statIfPresent(this.path);
      const look: Look = { neighbours: neighboursOf(this.path), ifKept: [], ifDropped: [] };
      this.rotated = [...rotated];
      follow(look);
      const hasSameNames = sameNames(look.neighbours, neighboursOf(this.path));
      const after = statIfPresent(this.path);
      const isSameLog =
        before && after ? identityOf(before) === identityOf(after) && after.size >= before.size : before === after;
      if ((hasSameNames && isSameLog) || looks === maxLooks) return look.ifKept.forEach((step) => step());
      for (const step of look.ifDropped) step();
      for (const file of this.files) if (!files.includes(file)) file.close();
      this.live = live;
    }
  }

  private followRename(old: FollowedFile, look: Look): void {
    const renamed = look.neighbours.find(({ identity }) => identity === old.head.identity);
    if (renamed === undefined && old.head.offset > 0) {
      // An editor or rsync puts a longer version in the log's place. That is the same log, and not a rotation.
      const saved = OpenFile.openIf(this.path, (file) => matchesBookmark(file, old.head));
      if (saved) {
        look.ifKept.push(() => old.moveTo(saved));
        look.ifDropped.push(() => saved.close());
        return;
      }
    }
    old.activeAt = Date.now();
    this.rotated.push(old);
    this.openLive();
    this.queueAfter(renamed ?? old.modified, look, false);
  }

  private followTruncation(old: FollowedFile, look: Look): void {
    // Lines may have been read between the copy and the truncation. Such a copy is too short to match, and has nothing
    // new.
    const copy = findRotated(old.head, look.neighbours);
    this.openLive();
    if (copy) {
      this.rotated.push(old);
      this.queueAfter(copy.neighbour, look, true);
      look.ifDropped.push(() => copy.file.close());
      look.ifKept.push(() => {
        old.moveTo(copy.file);
        old.isCopy = true;
      });
      return;
    }
    look.ifKept.push(() => {
      this.warn(
        `${this.path} was truncated, and no copy beside it goes on from where it was read. ` +
          `Lines written just before may be lost. Rotating by rename is safe.`,
      );
      if (this.live) old.handOver(this.live);
      else old.close();
    });
  }

  /**
   * A log that was empty at the last check may have been written, copied and truncated since. Only its time shows that.
   */
  private followUnseenTruncation(live: FollowedFile, look: Look): void {
    const { modified } = live;
    this.queueAfter(live.head.modified, look, true);
    look.ifKept.push(() => live.touch(modified));
  }

  /** Adds the generations that came after `last` to those that are read. */
  private queueAfter(last: Neighbour | number, { neighbours, ifKept }: Look, areCopies: boolean): void {
    for (const generation of rotatedAfter(last, neighbours)) {
      const { path, identity, isCompressed } = generation;
      if (this.files.some(({ head }) => head.identity === identity)) continue;
      const isReadable = !isCompressed || (path.endsWith(".gz") && isSurelyLater(generation, last));
      const file = isReadable ? openRotated(path, () => true) : undefined;
      if (file === undefined) {
        const warning = `${path} was compressed before it could be followed, so it is not read. Use delaycompress.`;
        if (isCompressed) ifKept.push(() => this.warn(warning));
        continue;
      }
      if (areCopies && this.live?.contains(file)) {
        file.close();
        continue;
      }
      const followed = new FollowedFile(file, this.cleaner);
      followed.isCopy = areCopies;
      this.rotated.push(followed);
    }
  }

  private warnOfLoss(): void {
    this.warn(
      `${this.path} was rotated while the job was stopped, and the earlier file is no longer beside it, so its last ` +
        `lines may be lost. Keep rotated files in the same folder and uncompressed until they have been read.`,
    );
  }
}
