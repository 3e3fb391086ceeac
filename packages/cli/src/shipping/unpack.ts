import { createHash, randomUUID } from "node:crypto";
import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { isPieceName, pieceName } from "@millrace/checkpoint";
import { MillraceError, type PieceReader } from "@millrace/shared";
import type { FileCache } from "./file-cache.js";
import type { FileGroup, Listing } from "./listing.js";
import { readPieces } from "./pieces.js";

/**
 * Makes the listing's files exist in the cache, and gives the folder that stands for the client's root. What is there
 * already is checked against its hashes, and written again if it differs. Several processes may do this at once.
 */
export async function unpack(listing: Listing, cache: FileCache, fromStore: PieceReader): Promise<string> {
  checkPaths(listing);
  const hash = createHash("sha256").update(JSON.stringify(listing)).digest("hex").slice(0, 32);
  const pieces = listing.groups.flatMap((group) => group.pieces);
  const tree = new TreeWriter(await cache.holdTree(hash, pieces));
  const read: PieceReader = async (name) => {
    const cached = await cache.get(name);
    if (cached) return cached;
    const bytes = await fromStore(name);
    await cache.put(bytes);
    return bytes;
  };
  try {
    for (const folder of listing.folders) tree.makeFolder(tree.root + folder);
    for (const group of listing.groups) if (!tree.holds(group)) await tree.write(group, read);
    for (const [path, target] of listing.links) tree.link(path, target);
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? cache.unusable(error) : error;
  }
  return tree.root;
}

/** No path may lead out of the tree, by itself or through one of the tree's links. */
function checkPaths({ groups, links, folders }: Listing): void {
  const linked = new Set(links.map(([path]) => path));
  const files = groups.flatMap(({ folder, files }) => files.map(([name]) => `${folder}/${name}`));
  const isInside = (path: string): boolean => {
    const [root, ...names] = path.split("/");
    if (root !== "" || names.length === 0 || names.some((name) => /^\.{0,2}$|\0/.test(name))) return false;
    for (let end = path.indexOf("/", 1); end > 0; end = path.indexOf("/", end + 1))
      if (linked.has(path.slice(0, end))) return false;
    return true;
  };
  const bad =
    [...files, ...folders, ...links.flat()].find((path) => !isInside(path)) ??
    groups.flatMap(({ pieces }) => pieces).find((name) => !isPieceName(name));
  if (bad === undefined) return;
  throw new MillraceError(
    "corrupt",
    `The job's list of files has the bad path ${JSON.stringify(bad)}. Submit the job again.`,
  );
}

/** Every file is written under another name and then moved, so a process that has the old one loaded is not harmed. */
class TreeWriter {
  private readonly folders = new Set<string>();

  constructor(readonly root: string) {}

  holds({ folder, files, pieces }: FileGroup): boolean {
    try {
      for (const [name, , executable] of files) {
        const path = join(this.root, folder, name);
        this.makeFolder(dirname(path));
        const stats = lstatSync(path, { throwIfNoEntry: false });
        if (!stats?.isFile() || executable !== ((stats.mode & 0o100) !== 0)) return false;
      }
      let count = 0;
      for (const piece of readPieces(this.root + folder, files)) if (pieceName(piece) !== pieces[count++]) return false;
      return true;
    } catch {
      return false;
    }
  }

  async write({ folder, files, pieces }: FileGroup, read: PieceReader): Promise<void> {
    let rest: Uint8Array = new Uint8Array();
    let next = 0;
    for (const [name, bytes, executable] of files) {
      const path = join(this.root, folder, name);
      const draft = this.draftFor(path);
      // Read-only, so that a job which writes to its copy gets an error, and does not lose the write later.
      const file = openSync(draft, "wx", executable ? 0o500 : 0o400);
      try {
        for (let left = bytes; left > 0;) {
          if (rest.length === 0) rest = await read(pieces[next++] ?? "");
          const part = rest.subarray(0, left);
          writeFileSync(file, part);
          [rest, left] = [rest.subarray(part.length), left - part.length];
        }
        moveOver(draft, path);
      } catch (error) {
        rmSync(draft, { force: true });
        throw error;
      } finally {
        closeSync(file);
      }
    }
  }

  link(listed: string, target: string): void {
    const path = this.root + listed;
    const [draft, text] = [this.draftFor(path), relative(dirname(path), this.root + target)];
    if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() && readlinkSync(path) === text) return;
    symlinkSync(text, draft);
    moveOver(draft, path);
  }

  /** Whatever else is in a folder's place is damage. A link there could lead writes out of the tree. */
  makeFolder(path: string): void {
    if (this.folders.has(path)) return;
    if (path.length > this.root.length) this.makeFolder(dirname(path));
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isDirectory()) rmSync(path, { force: true });
    if (!stats?.isDirectory()) mkdirSync(path, { recursive: true });
    this.folders.add(path);
  }

  private draftFor(path: string): string {
    this.makeFolder(dirname(path));
    return join(this.root, `.draft-${randomUUID()}`);
  }
}

function moveOver(draft: string, path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) rmSync(path, { recursive: true });
  renameSync(draft, path);
}
