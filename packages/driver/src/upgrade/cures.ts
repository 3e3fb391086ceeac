// What a refused upgrade tells the user to do.
import type { Part } from "./parts.js";

/** `candidates` are the parts of the new code that could take over from `old`. */
export function waysOut(old: Part, candidates: readonly Part[], hasFlags: boolean): string {
  const { name, kind } = old;
  if (!hasFlags) {
    if (candidates.length === 0) return "Give the new one another name.";
    return `Give \`name: ${JSON.stringify(name)}\` to the ${kind} that continues it, and a name to each other of its kind.`;
  }
  const drop = `\`${dropFlag(name)}\``;
  if (candidates.length === 0) return `Put it back in the code, or delete its data with ${drop}.`;
  const renames = candidates.slice(0, 4).map((part) => `\`${renameFlag(name, part.name)}\``);
  if (kind === "sink") return `Say which it is now with ${renames.join(" or ")}, or that it is gone with ${drop}.`;
  return `Keep its data with ${renames.join(" or ")}, or delete it with ${drop}.`;
}

export const renameFlag = (name: string, to: string): string => `--rename ${forShell(`${name}=${to}`)}`;
export const dropFlag = (name: string): string => `--drop-state ${forShell(name)}`;

function forShell(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
