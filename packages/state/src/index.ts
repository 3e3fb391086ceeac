export { kindOf } from "./entry-kind.js";
export * from "./entry-layout.js";
export { copyWords, grown } from "./growth.js";
export { KeyTable } from "./key-table.js";
export { KeyedEntries, slotName, type SlotName } from "./keyed/keyed-entries.js";
export { StateTable } from "./state-table.js";
