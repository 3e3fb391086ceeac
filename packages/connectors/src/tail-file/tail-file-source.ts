import { resolve } from "node:path";
import { MillraceError, type Source } from "@millrace/shared";
import { readJournalSplit, type JournalSplit } from "../journal/journal-splits.js";
import { liveEncodingOf, type LiveTextOptions } from "../journal/line-cleaner.js";
import { TailPlanner } from "./tail-planner.js";
import type { TailPosition } from "./tail-position.js";

/** The lines of a live log, from its start and through its rotations. Only the driver needs to see the file. */
export function tailFileSource(path: string, options: LiveTextOptions = {}): Source<string> {
  if (typeof path !== "string" || path === "") throw new MillraceError("usage", "tailFile needs the path of a file.");
  const encoding = liveEncodingOf("tailFile", options);
  const source: Source<string, JournalSplit, TailPosition> = {
    kind: "tailFile",
    open: (context) => new TailPlanner(resolve(context.directory, path), encoding, context),
    read: readJournalSplit,
  };
  return source;
}
