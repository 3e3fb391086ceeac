import { ENTRY_WORDS, KIND, META } from "./entry-layout.js";

export function kindOf(entries: Int32Array, id: number): number {
  return entries[id * ENTRY_WORDS + META]! & KIND;
}

export function setKind(entries: Int32Array, id: number, kind: number): void {
  const at = id * ENTRY_WORDS + META;
  entries[at] = (entries[at]! & ~KIND) | kind;
}
