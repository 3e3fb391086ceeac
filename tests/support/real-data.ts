import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "./processes.js";

const folder = join(root, "../shared/data");

/** Real logs and a book, which are kept beside the repository and not in it. Tests that need them skip without. */
export const hasRealData = existsSync(folder);

export function realData(name: string): string {
  return join(folder, name);
}
