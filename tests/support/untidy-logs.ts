// Access logs with the flaws of real ones. Each comes with its facts, counted from the values that it was written from.
import { Random } from "../../chaos/random.js";

export interface UntidyLog {
  readonly text: string;
  readonly requests: number;
  /** The sum of the sizes, where `-` counts as 0. */
  readonly bytes: number;
  readonly withoutSize: number;
  readonly requestsByClient: ReadonlyMap<string, number>;
  readonly requestsByStatus: ReadonlyMap<number, number>;
}

interface Request {
  readonly client: string;
  readonly status: number;
  readonly size: number | "-";
  readonly line: string;
}

const AGENTS = [
  "Mozilla/5.0 (X11; Linux x86_64) Engine/12.4 (like Other, really) Browser/88.0.17",
  "Mozilla/5.0 (Phone; CPU OS 9_1 like Desk) Engine/6.1 Mobile/4C21",
  "Crawler/2.1 (compatible; +http://crawler.example/about.html)",
  "Feed Reader [en] 0.9",
  "-",
];
const REFERRERS = ["-", "https://shop.example/", "http://search.example/?q=red+shoes&page=2"];
/** Apache writes bytes outside ASCII in this way. */
const ESCAPED_REFERRER = String.raw`http://\xea\xed\xe8\xe3\xe0.example/`;
const PATHS = ["/", "/favicon.ico", "/blog/tags/two%20words", "/search?q=a+b&from=feed", "/files/v1.2/", "//admin.php"];
const RARE_STATUSES = [206, 301, 301, 304, 304, 304, 304, 304, 403, 404, 404, 404, 416, 500];

/**
 * 10,000 requests from well over a thousand clients, a few of which make most of them. Times are out of order, hundreds
 * of sizes are `-`, the sizes sum to more than 2^31, and one line is cut inside its user agent.
 */
export function busyLog(seed = 1): UntidyLog {
  const random = new Random(`busy log ${seed}`);
  const requests = Array.from({ length: 10_000 }, (_, index) => {
    const referrer = index % 3000 === 1500 ? ESCAPED_REFERRER : random.pick(REFERRERS);
    const rest = index === 8765 ? `"-" "${AGENTS[2]!.slice(0, -6)}` : `"${referrer}" "${random.pick(AGENTS)}"`;
    return drawRequest(random, random.below(1 + random.below(2500)), rest);
  });
  return withFacts(requests, "\n");
}

/** 25 requests. All referrers but one lack their closing quote, and the last line has no newline. */
export function logWithBrokenQuotes(seed = 1): UntidyLog {
  const random = new Random(`broken quotes ${seed}`);
  const requests = Array.from({ length: 25 }, (_, index) => {
    const referrer = index === 17 ? '"-"' : '"https://shop.example/';
    return drawRequest(random, random.below(8), `${referrer} "${random.pick(AGENTS.slice(0, 3))}"`);
  });
  return withFacts(requests, "");
}

function drawRequest(random: Random, clientNumber: number, referrerAndAgent: string): Request {
  const client = `10.${clientNumber % 7}.${clientNumber >> 8}.${clientNumber & 255}`;
  const [minute, second] = [0, 0].map(() => String(random.below(60)).padStart(2, "0"));
  const method = random.chance(0.01) ? random.pick(["HEAD", "POST", "OPTIONS"]) : "GET";
  const path = random.chance(0.5) ? random.pick(PATHS) : `/articles/${random.below(3000)}.html`;
  const protocol = random.chance(0.07) ? "HTTP/1.0" : "HTTP/1.1";
  const status = random.chance(0.09) ? random.pick(RARE_STATUSES) : 200;
  const largest = random.chance(0.01) ? 70_000_000 : 200_000;
  const size = status === 304 || random.chance(0.04) ? "-" : 1 + random.below(largest);
  const time = `[03/Mar/2021:14:${minute}:${second} +0000]`;
  const line = `${client} - - ${time} "${method} ${path} ${protocol}" ${status} ${size} ${referrerAndAgent}`;
  return { client, status, size, line };
}

function withFacts(requests: readonly Request[], ending: string): UntidyLog {
  return {
    text: requests.map(({ line }) => line).join("\n") + ending,
    requests: requests.length,
    bytes: requests.reduce((sum, { size }) => sum + (size === "-" ? 0 : size), 0),
    withoutSize: requests.filter(({ size }) => size === "-").length,
    requestsByClient: countEach(requests.map(({ client }) => client)),
    requestsByStatus: countEach(requests.map(({ status }) => status)),
  };
}

function countEach<T>(values: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
