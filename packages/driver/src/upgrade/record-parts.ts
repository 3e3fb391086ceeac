// Makes the manifest's field `parts`, with which the next upgrade compares its code.
import { randomBytes } from "node:crypto";
import { idOf, type Moves, type Part, type StoredPart } from "./parts.js";

/** The parts of the new code, and then those that it lacks and that still hold something. */
export function partsAfter(before: readonly StoredPart[], code: readonly Part[], moves: Moves): Part[] {
  const kept = new Map<string, StoredPart>();
  for (const old of before) {
    const name = moves.has(idOf(old)) ? moves.get(idOf(old)) : old.name;
    const writer = old.kind === "sink" ? (old.writer ?? old.name) : undefined;
    if (typeof name === "string") kept.set(idOf({ ...old, name }), { ...old, name, writer });
  }
  const writers = new Set(before.filter(({ kind }) => kind === "sink").map(({ writer, name }) => writer ?? name));
  // A new sink must not pass for one that had its name, or it could skip a batch as already written.
  const newWriter = (name: string): string => (writers.has(name) ? `${name}/${randomBytes(6).toString("hex")}` : name);
  const current = code.map((part) =>
    part.kind === "sink" ? { ...part, writer: kept.get(idOf(part))?.writer ?? newWriter(part.name) } : part,
  );
  for (const part of code) kept.delete(idOf(part));
  const gone = [...kept.values()].filter(({ holds }) => holds !== "nothing");
  return [...current, ...gone.map(({ holds, ...part }) => ({ ...part, isGone: true }))];
}
