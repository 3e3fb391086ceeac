import { createRequire } from "node:module";
import type iconv from "iconv-lite";
import type picomatch from "picomatch";

// These libraries load at their first use. Few jobs need them, and loading them would slow the start of every job.
const require = createRequire(import.meta.url);

export const loadIconv = (): typeof iconv => require("iconv-lite") as typeof iconv;
export const loadPicomatch = (): typeof picomatch => require("picomatch") as typeof picomatch;
