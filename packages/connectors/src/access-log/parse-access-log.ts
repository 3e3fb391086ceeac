// Every search here starts where an earlier one ended, so no line takes more than linear time.
import { clientOf } from "./log-client.js";
import { anyTimeAt, longestTime, numberAt, timeAt, timeLength } from "./log-time.js";

/** One request from an Apache or nginx log. Text is as logged, so a field that the server left blank is `-`. */
export interface AccessLog {
  /** An IPv4 or IPv6 address, or a host name. Behind proxies, the first forwarded address. */
  readonly ipAddress: string;
  readonly clientIdentd: string;
  readonly userId: string;
  readonly time: Date;
  /** Empty for a request that has none, such as `-`. */
  readonly method: string;
  /** The whole request, if that has no method. */
  readonly endpoint: string;
  /** Empty for a request that has none. */
  readonly protocol: string;
  readonly responseCode: number;
  /** 0 for a size of `-`. */
  readonly contentSize: number;
  /** `undefined` in the common format. */
  readonly referrer: string | undefined;
  /** `undefined` in the common format. */
  readonly userAgent: string | undefined;
}

/** More digits than a number holds exactly. */
const sizeDigits = 15;

/** Reads a line in the common or combined format. Gives `undefined` if a field up to the response size is malformed. */
export function parseAccessLog(line: string): AccessLog | undefined {
  return parseTidyLine(line) ?? parseAnyLine(line.includes("\x1b") ? line.replace(colorCodes, "") : line);
}

/** What a server adds for a terminal, and a container's log then keeps. */
const colorCodes = new RegExp(`${String.fromCharCode(0x1b)}\\[[\\d;]{0,20}m`, "g");

/**
 * Matches nearly every line of a real log. No part can match the character that ends it, so it never backtracks far.
 * Each capture allocates a string, so the usual user, method and protocol are matched without one, as are the numbers.
 */
const tidyLine =
  /^([\w.:-]+) - (?:-|([\w.@-]+)) \[.{26}\] "(?:GET|([A-Z]+)) ([^ "\\]+) (?:HTTP\/1\.1|(HTTP\/[\d.]+))" \d{3} (?:\d{1,15}|-)(?:$| "([^"\\]*)" "([^"\\]*)")/;

/** Lines come in order of time, so most have the time of the line before. */
const lastTime = { text: "", ms: NaN };

/** The fast path. Gives what `parseAnyLine` would give, or `undefined` for a line that needs `parseAnyLine`. */
export function parseTidyLine(line: string): AccessLog | undefined {
  const match = tidyLine.exec(line);
  if (match === null) return undefined;
  const ipAddress = match[1]!;
  const userId = match[2] ?? "-";
  const method = match[3] ?? "GET";
  const endpoint = match[4]!;
  const protocol = match[5] ?? "HTTP/1.1";
  const timeStart = ipAddress.length + userId.length + " -  [".length;
  if (line.indexOf(lastTime.text, timeStart) !== timeStart || lastTime.text === "") {
    lastTime.text = line.slice(timeStart, timeStart + timeLength);
    lastTime.ms = timeAt(line, timeStart);
  }
  if (Number.isNaN(lastTime.ms)) return undefined;
  const status = timeStart + timeLength + method.length + endpoint.length + protocol.length + '] "  " '.length;
  let contentSize = 0;
  for (let at = status + 4; at < line.length; at++) {
    const digit = line.charCodeAt(at) - 48;
    if (digit < 0) break;
    contentSize = contentSize * 10 + digit;
  }
  return {
    ipAddress,
    clientIdentd: "-",
    userId,
    time: new Date(lastTime.ms),
    method,
    endpoint,
    protocol,
    responseCode: numberAt(line, status, 3),
    contentSize,
    referrer: match[6],
    userAgent: match[7],
  };
}

export function parseAnyLine(line: string): AccessLog | undefined {
  let bracket = -1;
  let timeEnd = -1;
  let time = NaN;
  while (Number.isNaN(time)) {
    bracket = line.indexOf(" [", bracket + 1);
    if (bracket < 0) return undefined;
    const start = bracket + 2;
    const first = line.charCodeAt(start);
    if (first < 48 || first > 57) continue;
    timeEnd = start + line.slice(start, start + longestTime + 3).indexOf('] "');
    if (timeEnd > start) time = anyTimeAt(line, start, timeEnd);
  }
  const client = clientOf(line, bracket);
  if (client === undefined) return undefined;

  // Old servers leave quotes in a request unescaped, so the request ends at the quote that a status follows.
  const requestStart = timeEnd + 3;
  let requestEnd = nextQuote(line, requestStart);
  while (requestEnd >= 0 && !hasStatusAt(line, requestEnd + 1)) requestEnd = nextQuote(line, requestEnd + 1);
  if (requestEnd < 0) return undefined;

  const sizeStart = requestEnd + 6;
  let sizeEnd = sizeStart;
  while (line.charCodeAt(sizeEnd) > 32) sizeEnd++;
  const sizeLength = sizeEnd - sizeStart;
  const contentSize = sizeLength === 1 && line[sizeStart] === "-" ? 0 : numberAt(line, sizeStart, sizeLength);
  if (sizeLength === 0 || sizeLength > sizeDigits || Number.isNaN(contentSize)) return undefined;

  const request = requestOf(unescaped(line, requestStart, requestEnd));
  const headers = headersOf(line, sizeEnd);
  return {
    ipAddress: client.ipAddress,
    clientIdentd: client.clientIdentd,
    userId: client.userId,
    time: new Date(time),
    method: request.method,
    endpoint: request.endpoint,
    protocol: request.protocol,
    responseCode: numberAt(line, requestEnd + 2, 3),
    contentSize,
    referrer: headers.referrer,
    userAgent: headers.userAgent,
  };
}

function requestOf(request: string): Pick<AccessLog, "method" | "endpoint" | "protocol"> {
  const first = request.indexOf(" ");
  if (first < 0) return { method: "", endpoint: request, protocol: "" };
  const method = request.slice(0, first);
  const last = request.lastIndexOf(" ");
  if (last > first && request.startsWith("HTTP/", last + 1)) {
    return { method, endpoint: request.slice(first + 1, last), protocol: request.slice(last + 1) };
  }
  return { method, endpoint: request.slice(first + 1), protocol: "" };
}

/** Reads ` "referrer" "agent"` at `at`, or as much of it as there is. */
function headersOf(line: string, at: number): Pick<AccessLog, "referrer" | "userAgent"> {
  if (!line.startsWith(' "', at)) return { referrer: undefined, userAgent: undefined };
  const quote = nextQuote(line, at + 2);
  if (quote < 0) return { referrer: unescaped(line, at + 2, line.length), userAgent: undefined };
  if (line.startsWith(' "', quote + 1)) {
    return { referrer: unescaped(line, at + 2, quote), userAgent: quoted(line, quote + 3) };
  }
  // The referrer lacks its closing quote, so this one opens the agent.
  if (line[quote - 1] === " " && quote + 1 < line.length) {
    return { referrer: unescaped(line, at + 2, quote - 1), userAgent: quoted(line, quote + 1) };
  }
  return { referrer: unescaped(line, at + 2, quote), userAgent: undefined };
}

function hasStatusAt(line: string, at: number): boolean {
  return line[at] === " " && line[at + 4] === " " && !Number.isNaN(numberAt(line, at + 1, 3));
}

/** The next quote that no backslash escapes, or -1. */
function nextQuote(line: string, from: number): number {
  for (let quote = line.indexOf('"', from); quote >= 0; quote = line.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (line[quote - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return quote;
  }
  return -1;
}

/** The text up to the closing quote, or to the end of a line that was cut. */
function quoted(line: string, start: number): string {
  const quote = nextQuote(line, start);
  return unescaped(line, start, quote < 0 ? line.length : quote);
}

/** Undoes Apache's and nginx's escapes of quotes and backslashes. Other bytes stay escaped: their encoding is unknown. */
function unescaped(line: string, start: number, end: number): string {
  const text = line.slice(start, end);
  if (!text.includes("\\")) return text;
  return text.replace(/\\(?:["\\]|x22|x5C)/g, (escape) => (escape === '\\"' || escape === "\\x22" ? '"' : "\\"));
}
