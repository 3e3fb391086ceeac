import { join } from "node:path";
import { identityOf, statIfPresent } from "../files/file-facts.js";
import { selectFiles } from "./file-selection.js";
import { folderKey, type TextFilePosition } from "./stored-forms.js";

/** Whether `path` selects a file that the positions know: the very same file, or its name in the very same folder. */
export function recognizesFiles(
  path: string,
  positions: ReadonlyMap<string, TextFilePosition>,
  directory: string,
): boolean {
  const selection = selectFiles(path, directory);
  const identityAt = (file: string): string | undefined => {
    const stats = statIfPresent(join(selection.root, file));
    return stats && identityOf(stats);
  };
  const selects = (file: string): boolean => {
    if (selection.kind === "file") return file === selection.name;
    return selection.takes(file) && (selection.kind === "glob" || !file.includes("/"));
  };
  const folder = positions.get(folderKey)?.identity;
  const isSameFolder = folder !== undefined && identityAt(".") === folder;
  return [...positions.values()].some(
    (known) => "path" in known && selects(known.path) && (isSameFolder || identityAt(known.path) === known.identity),
  );
}
