import { resolve } from "node:path";
import { MillraceError, type RecognizingSource, type Source } from "@millrace/shared";
import { pathAddress } from "../files/path-address.js";
import { readJournalSplit, type JournalSplit } from "../journal/journal-splits.js";
import { liveEncodingOf, type LiveTextOptions } from "../journal/line-cleaner.js";
import { recognizesLog } from "./recognize-log.js";
import { TailPlanner } from "./tail-planner.js";
import { tailKey, type TailPosition } from "./tail-position.js";

/** The lines of a live log, from its start and through its rotations. Only the driver needs to see the file. */
export function tailFileSource(path: string, options: LiveTextOptions = {}): Source<string> {
  if (typeof path !== "string" || path === "") throw new MillraceError("usage", "tailFile needs the path of a file.");
  const encoding = liveEncodingOf("tailFile", options);
  const source: Source<string, JournalSplit, TailPosition> & RecognizingSource<TailPosition> = {
    kind: "tailFile",
    address: pathAddress(path),
    recognizes: (positions, directory) => recognizesLog(resolve(directory, path), positions.get(tailKey)),
    open: (context) => new TailPlanner(resolve(context.directory, path), encoding, context),
    read: readJournalSplit,
  };
  return source;
}
