import { join } from "node:path";
import { identityOf, statIfPresent } from "../files/file-facts.js";
import { listFolder } from "../files/list-folder.js";
import { tuning } from "../tuning.js";
import { isIgnoredName, type FileSelection } from "./file-selection.js";

/** FAT keeps times to two seconds. A folder that changes twice within that time may show the same times after both. */
const timeStepMs = 2_000;

interface FolderContents {
  /** The folder's identity and times when it was listed. Unset if it must be listed again whatever they say. */
  readonly stamp: string | undefined;
  readonly files: readonly string[];
  readonly folders: readonly string[];
}

/** Finds the names that a selection takes. A large folder is listed again only when its times show a change. */
export class FolderWalk {
  private known = new Map<string, FolderContents>();

  constructor(private readonly warnOnce: (message: string) => void) {}

  /** Relative paths, one array for each folder. An array that is returned again has not changed. */
  names(selection: FileSelection): (readonly string[])[] {
    if (selection.kind === "file") return [[selection.name]];
    const known = new Map<string, FolderContents>();
    const visited = new Set<string>();
    const folders = [""];
    for (const folder of folders) {
      const path = join(selection.root, folder);
      const stats = statIfPresent(path);
      if (!stats?.isDirectory()) continue;
      // Links can lead to a folder twice, or in a circle.
      const deviceInode = `${stats.dev}:${stats.ino}`;
      if (stats.ino !== 0n && visited.has(deviceInode)) continue;
      visited.add(deviceInode);

      const stamp = `${identityOf(stats)}:${stats.mtimeNs}:${stats.ctimeNs}`;
      let contents = this.known.get(path);
      if (contents?.stamp !== stamp) {
        const quiet = Date.now() - Number(stats.ctimeMs) > timeStepMs;
        const listed = this.list(selection, folder);
        contents = { ...listed, stamp: quiet && listed.files.length > tuning.sweepFiles ? stamp : undefined };
      }
      known.set(path, contents);
      for (const inner of contents.folders) folders.push(inner);
    }
    this.known = known;
    return [...known.values()].map(({ files }) => files);
  }

  /** Makes the next walk list every folder. Some file systems do not update a folder's times when its files change. */
  clearCache(): void {
    this.known.clear();
  }

  private list(selection: Exclude<FileSelection, { kind: "file" }>, folder: string): Omit<FolderContents, "stamp"> {
    const { root } = selection;
    const files: string[] = [];
    const folders: string[] = [];
    for (const entry of listFolder(join(root, folder))) {
      if (isIgnoredName(entry.name)) continue;
      const path = folder === "" ? entry.name : `${folder}/${entry.name}`;
      if (entry.name.includes("\ufffd") && statIfPresent(join(root, path)) === undefined) {
        this.warnOnce(`${join(root, path)} is not read, because its name is not valid UTF-8. Rename it.`);
      } else if (!(entry.isSymbolicLink() ? statIfPresent(join(root, path)) : entry)?.isDirectory()) {
        if (selection.takes(path)) files.push(path);
      } else if (selection.enters(path)) {
        folders.push(path);
      } else if (selection.kind === "folder") {
        this.warnOnce(`The folders inside ${root} are not read. To read them too, watch ${join(root, "**")}.`);
      }
    }
    return { files, folders };
  }
}
