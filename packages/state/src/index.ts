export { applyBlob, encodeBase, encodeDelta } from "./blob-format.js";
export { ABSENT, BYTES, ENTRY_WORDS, KIND, LOOKUP_KEYS, NUMBER, TIMED } from "./entry-layout.js";
export { copyWords, grown } from "./growth.js";
export { KeyTable } from "./key-table.js";
export { StateTable } from "./state-table.js";
