import { createRequire } from "node:module";
import type iconv from "iconv-lite";
import type picomatch from "picomatch";

// Few jobs need these, and every job's thread in every process would take the time to load them.
const require = createRequire(import.meta.url);

export const loadIconv = (): typeof iconv => require("iconv-lite") as typeof iconv;
export const loadPicomatch = (): typeof picomatch => require("picomatch") as typeof picomatch;
