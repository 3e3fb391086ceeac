export { kindOf } from "./entry-kind.js";
export * from "./entry-layout.js";
export { copyWords, grown } from "./growth.js";
export { KeyTable } from "./key-table.js";
export { KeyedEntries } from "./keyed/keyed-entries.js";
export { createSlots, SlotAccess, type MapItem, type MapSize } from "./keyed/slots.js";
export { StateTable } from "./state-table.js";
export { UndoableEntries } from "./keyed/undoable-entries.js";
