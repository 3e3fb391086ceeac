import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { untidyBook } from "../../../tests/support/untidy-book.js";
import { busyLog, logWithBrokenQuotes } from "../../../tests/support/untidy-logs.js";
import { parseAccessLog, textFileSource, type AccessLog } from "../src/index.js";
import { parseAnyLine, parseTidyLine } from "../src/access-log/parse-access-log.js";
import { ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

const time = "[10/Oct/2024:13:55:36 -0730]";
const rest = `${time} "GET / HTTP/1.1" 200 5`;
const request = (text: string): string => `10.0.0.1 - - ${time} "${text}" 400 0`;
const tail = (text: string): string => `10.0.0.1 - - ${rest}${text}`;

it("reads a tidy line on its short path as it would on the long one", () => {
  const edit = fc.tuple(
    fc.nat(110),
    fc.nat(2),
    fc.string({ unit: fc.constantFrom(...' "\\[],-.:19A\r\té'.split("")), maxLength: 2 }),
  );
  const sample = fc.constantFrom(
    tail(""),
    tail(' "http://r/" "Agent (x)"'),
    `::1 - ann ${time} "PUT /a?b HTTP/2" 304 -`,
    `10.0.0.1 - -x ${time} "GETS /b HTTP/1.10" 200 007`,
  );
  let tidy = 0;
  const property = fc.property(sample, fc.array(edit, { maxLength: 3 }), (line, edits) => {
    const edited = edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), line);
    const parsed = parseTidyLine(edited);
    if (parsed && ++tidy) expect(parsed).toStrictEqual(parseAnyLine(edited));
  });
  fc.assert(property, { seed: 1, numRuns: 10_000 });
  expect(tidy).toBeGreaterThan(3000);
});

it("reads a combined line", () => {
  expect(parseAccessLog(`10.0.0.1 id ann ${time} "GET /a?b=1 HTTP/2.0" 304 - "http://r/" "Agent (x)"`)).toEqual({
    ipAddress: "10.0.0.1",
    clientIdentd: "id",
    userId: "ann",
    time: new Date("2024-10-10T21:25:36Z"),
    method: "GET",
    endpoint: "/a?b=1",
    protocol: "HTTP/2.0",
    responseCode: 304,
    contentSize: 0,
    referrer: "http://r/",
    userAgent: "Agent (x)",
  });
});

it.each<[string, Partial<AccessLog>]>([
  [`2001:db8::1 - - ${rest}`, { ipAddress: "2001:db8::1", contentSize: 5, referrer: undefined }],
  [`host.example - Ann B. Lee ${rest}`, { ipAddress: "host.example", userId: "Ann B. Lee" }],
  [`10.0.0.1 - ann [ops] ${rest}`, { ipAddress: "10.0.0.1", userId: "ann [ops]" }],
  [`www.example:443 10.0.0.1 - ann ${rest}`, { ipAddress: "10.0.0.1", clientIdentd: "-", userId: "ann" }],
  [`www.example localhost - - ${rest}`, { ipAddress: "localhost", userId: "-" }],
  [`10.0.0.1, 10.0.0.2, 10.0.0.3 - ann ${rest}`, { ipAddress: "10.0.0.1", clientIdentd: "-", userId: "ann" }],
  [`\ufeff  10.0.0.1 - - ${rest}\r`, { ipAddress: "10.0.0.1", contentSize: 5 }],
  [`"192.0.2.1, 10.0.0.1" 10.0.0.2 - ann ${rest}`, { ipAddress: "192.0.2.1", clientIdentd: "-", userId: "ann" }],
  [`10.0.0.2 (192.0.2.1, 10.0.0.1) - - ${rest}`, { ipAddress: "192.0.2.1", userId: "-" }],
  [`"-" 10.0.0.2 - - ${rest}`, { ipAddress: "10.0.0.2" }],
  [tail("").replace(time, "[2024-02-09T10:00:00+01:00]"), { time: new Date("2024-02-09T09:00:00Z") }],
  [tail("").replace(time, "[2024-02-09 10:00:00.25Z]"), { time: new Date("2024-02-09T10:00:00.250Z") }],
  [tail("").replace("36 -0730", "36.007 -0730"), { time: new Date("2024-10-10T21:25:36.007Z") }],
  [`\x1b[32m${tail("")}\x1b[0m`, { ipAddress: "10.0.0.1", contentSize: 5 }],
  [request("-"), { method: "", endpoint: "-", protocol: "", responseCode: 400 }],
  [request(""), { method: "", endpoint: "", protocol: "" }],
  [request("GET /old"), { method: "GET", endpoint: "/old", protocol: "" }],
  [request("GET /a b c HTTP/1.0"), { endpoint: "/a b c", protocol: "HTTP/1.0" }],
  [request('GET /\\" 200 1 \\\\ HTTP/1.1'), { endpoint: '/" 200 1 \\', responseCode: 400 }],
  [request('GET /"raw" HTTP/1.1'), { endpoint: '/"raw"' }],
  [request("GET /\\x22\\xc3 HTTP/1.1"), { endpoint: '/"\\xc3' }],
  [tail(' "-" "say \\"hi\\"" 0.003 "more"'), { referrer: "-", userAgent: 'say "hi"' }],
  [tail(' "" ""'), { referrer: "", userAgent: "" }],
  [tail(' "-" "cut sho'), { referrer: "-", userAgent: "cut sho" }],
  [tail(' "http://cut'), { referrer: "http://cut", userAgent: undefined }],
  [tail(' "http://r/ "Agent"'), { referrer: "http://r/", userAgent: "Agent" }],
  [tail(" 1234"), { contentSize: 5, referrer: undefined }],
])("reads %s", (line, fields) => {
  expect(parseAccessLog(line)).toMatchObject(fields);
});

it.each([
  "",
  "not a log line",
  rest,
  `10.0.0.1 - ${rest}`,
  tail("x"),
  tail("").replace("10/Oct", "30/Feb"),
  tail("").replace(time, "[2024-02-09T10:00:00]"),
  tail("").replace(time, "[2024-02-30T10:00:00Z]"),
  tail("").replace("13:55", "24:55"),
  tail("").replace("-0730", "07:30"),
  tail("").replace(" 200 5", " 200"),
  tail("").replace(" 200 5", " 20 5"),
])("refuses %j", (line) => {
  expect(parseAccessLog(line)).toBeUndefined();
});

it("gives sound numbers or nothing for any damaged line", () => {
  const line = tail(' "http://r/" "Agent"');
  const property = fc.property(fc.nat(line.length), fc.nat(9), fc.string({ maxLength: 4 }), (at, cut, text) => {
    const log = parseAccessLog(line.slice(0, at) + text + line.slice(at + cut));
    return !log || [log.time.getTime(), log.responseCode, log.contentSize].every(Number.isSafeInteger);
  });
  fc.assert(property, { seed: 20_260_104, numRuns: 3000 });
});

// With quadratic time, each of these would outlast the test's limit by hours.
it.each([" [", '"', "\\", '\\"', '" 20', ", ", " "])("gets through a huge line of %j", (unit) => {
  const filler = unit.repeat(1_000_000);
  expect(parseAccessLog(filler)).toBeUndefined();
  expect(parseAccessLog(`a - - ${time} "${filler}`)).toBeUndefined();
  expect(parseAccessLog(`a${filler} - - ${rest} "${filler}`)?.responseCode).toBe(200);
});

describe("untidy files", () => {
  const linesOf = (text: string): Promise<string[]> => {
    const folder = new ScratchFolder();
    folder.writeOld("input", text);
    return new SourceRun(() => textFileSource("input", { settleMs: 0 }), folder.root).drain();
  };
  const logsOf = async (text: string): Promise<AccessLog[]> =>
    (await linesOf(text)).flatMap((line) => parseAccessLog(line) ?? []);
  const sizeOf = (logs: AccessLog[]): number => logs.reduce((sum, log) => sum + log.contentSize, 0);

  it("reads a busy site's log", async () => {
    const { text, bytes, withoutSize, requestsByClient, requestsByStatus } = busyLog();
    const logs = await logsOf(text);
    expect([logs.length, sizeOf(logs)]).toEqual([10_000, bytes]);
    expect(bytes).toBeGreaterThan(2 ** 31);
    expect(new Set(logs.map((log) => log.ipAddress)).size).toBe(requestsByClient.size);
    for (const [code, count] of requestsByStatus)
      expect(logs.filter((log) => log.responseCode === code).length).toBe(count);
    expect(logs.filter((log) => log.contentSize === 0).length).toBe(withoutSize);
  });

  it("reads the log with broken referrers", async () => {
    const { text, bytes } = logWithBrokenQuotes();
    const logs = await logsOf(text);
    expect([logs.length, sizeOf(logs)]).toEqual([25, bytes]);
    expect(logs.filter((log) => log.userAgent === undefined || log.referrer?.endsWith(" "))).toEqual([]);
  });

  it("reads the book", async () => {
    const book = untidyBook();
    const lines = await linesOf(book.text);
    expect([lines.length, lines.join(" ").match(/\S+/g)?.length]).toEqual([book.lines, book.words]);
    expect(lines.join("")).not.toMatch(/[\ufeff\r]/);
  });
});
