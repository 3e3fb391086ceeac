import { MillraceError, type Source } from "@millrace/shared";
import { readJournalSplit, type JournalSplit } from "../journal/journal-splits.js";
import { liveEncodingOf, type LiveTextOptions } from "../journal/line-cleaner.js";
import { SocketPlanner } from "./socket-planner.js";

/** The lines that a TCP server sends. A line counts exactly once from the moment that it is in the journal. */
export function socketSource(host: string, port: number, options: LiveTextOptions = {}): Source<string> {
  if (typeof host !== "string" || !/^[^\s/]+$/.test(host)) {
    throw new MillraceError(
      "usage",
      `socketTextStream needs a host name or address, such as "localhost", but got ${JSON.stringify(host)}.`,
    );
  }
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    const given = typeof port === "string" ? `the string "${String(port)}"` : String(port);
    throw new MillraceError("usage", `socketTextStream needs a port number from 1 to 65535, but got ${given}.`);
  }
  const encoding = liveEncodingOf("socketTextStream", options);
  const source: Source<string, JournalSplit> = {
    kind: "socketTextStream",
    address: `${host}:${port}`,
    open: (context) => new SocketPlanner(host.replace(/^\[(.*)\]$/, "$1"), port, encoding, context),
    read: readJournalSplit,
  };
  return source;
}
