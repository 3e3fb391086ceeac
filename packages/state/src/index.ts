export { kindOf } from "./entry-kind.js";
export * from "./entry-layout.js";
export { copyWords, grown } from "./growth.js";
export { KeyTable } from "./key-table.js";
export { StateTable } from "./state-table.js";
