import { basename, dirname, resolve, sep } from "node:path";
import { statIfPresent } from "../files/file-facts.js";
import { loadPicomatch } from "../on-demand.js";

/** Which files a source's path stands for. Its functions take paths relative to `root`, with forward slashes. */
export type FileSelection =
  | { readonly kind: "file"; readonly root: string; readonly name: string }
  | {
      readonly kind: "folder" | "glob";
      readonly root: string;
      takes(file: string): boolean;
      enters(folder: string): boolean;
    };

/** Names under which programs keep unfinished files, markers and backups. */
export function isIgnoredName(name: string): boolean {
  return /^[._]|(\.tmp|\.part|\.crdownload|\._COPYING_|~)$/i.test(name);
}

/** A path that exists is taken literally, even if it has brackets or stars in it. */
export function selectFiles(path: string, directory: string): FileSelection {
  const literal = resolve(directory, path);
  const stats = statIfPresent(literal);
  if (stats !== undefined && !stats.isDirectory()) {
    return { kind: "file", root: dirname(literal), name: basename(literal) };
  }
  if (stats === undefined) {
    const { base, glob, isGlob } = loadPicomatch().scan(path.replaceAll(sep, "/"), { unescape: true, nonegate: true });
    if (isGlob) return globSelection(resolve(directory, base), glob);
  }
  return { kind: "folder", root: literal, takes: () => true, enters: () => false };
}

/** As in Spark, a folder that the glob matches stands for the files directly in it. */
function globSelection(root: string, pattern: string): FileSelection {
  const glob = pattern.replace(/\/+$/, "");
  const foldersOnly = glob !== pattern;
  const matches = loadPicomatch()(glob, { nonegate: true });
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  return {
    kind: "glob",
    root,
    takes: (file) =>
      (!foldersOnly && matches(file)) || (file.includes("/") && matches(file.slice(0, file.lastIndexOf("/")))),
    enters: (folder) => folder.split("/").length < depth || matches(folder),
  };
}
