import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { limits } from "@millrace/shared";
import fc from "fast-check";
import { beforeEach, expect, it, onTestFinished } from "vitest";
import { socketSource } from "../src/index.js";
import { LineAssembler } from "../src/text/line-assembler.js";
import { tuning } from "../src/tuning.js";
import { SourceRun, until } from "./source-run.js";

let server: Server;
let port: number;
let clients: Socket[];
let run: SourceRun<string>;

beforeEach(async () => {
  const accepted: Socket[] = (clients = []);
  server = createServer((client) => accepted.push(client.on("error", () => undefined)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  port = (server.address() as AddressInfo).port;
  run = new SourceRun(() => socketSource("127.0.0.1", port));
  onTestFinished(() => {
    server.close();
    for (const client of accepted) client.destroy();
  });
});

async function connection(index = 0): Promise<Socket> {
  await run.open();
  await until(() => clients.length > index);
  return clients[index] as Socket;
}

it("puts lines and characters together, and is not drained while half a line waits", async () => {
  const client = await connection();
  client.write(Buffer.from("\xef\xbb\xbfone\r\n\ncaf\xc3", "latin1"));
  expect(await run.take(2)).toEqual(["one", ""]);
  expect(await run.plan()).toMatchObject({ drained: false, lagBytes: 4 });
  client.write(Buffer.from("\xa9\r", "latin1"));
  expect(await run.take(1)).toEqual(["café"]);
  client.write("\ntwo\n");
  expect(await run.take(1)).toEqual(["two"]);
  expect((await run.plan()).drained).toBe(true);
});

it("waits for a server that starts later, with one warning", async () => {
  await once(server.close(), "close");
  expect((await run.plan()).drained).toBe(false);
  await until(async () => (await run.plan()).drained);
  server.listen(port, "127.0.0.1");
  (await connection()).write("one\n");
  expect(await run.take(1)).toEqual(["one"]);
  expect(run.warnings).toEqual([expect.stringContaining(`No connection to 127.0.0.1:${port} (connect ECONNREFUSED`)]);
});

it("reconnects, and neither takes nor continues a line that was cut off", async () => {
  (await connection()).end("one\nhal");
  (await connection(1)).write("two\n");
  expect(await run.take(2)).toEqual(["one", "two"]);
  expect(run.warnings[0]).toContain('the connection ended before its line break: "hal"');
});

it("leaves out poisoned lines, says so, and goes on", async () => {
  const client = await connection();
  client.write(Buffer.from("one\r\xff\n\n", "latin1"));
  client.write(`${"x".repeat(limits.lineBytes + 1)}\r\ntwo\n`);
  expect(await run.take(3)).toEqual(["one", "", "two"]);
  expect(run.warnings).toEqual([
    expect.stringContaining('not valid UTF-8: "\\xff"'),
    expect.stringContaining("longer than the limit of 16 MiB"),
  ]);
  client.write(Buffer.from(`${"\xff\n".repeat(100)}three\n`, "latin1"));
  await run.take(1);
  expect(run.warnings.at(-1)).toMatch(/^\d+ more lines from/);
});

it("gives stored lines after a restart, until they are committed", async () => {
  (await connection()).write("one\n");
  await until(async () => (await run.plan()).bytes > 0);
  await run.restart();
  expect(await run.batch()).toEqual(["one"]);
  expect(await run.batch()).toEqual([]);
});

it("stores all that was received before a stop resolves", async () => {
  let storeReturns = (): void => undefined;
  run.journal.available = new Promise((resolve) => (storeReturns = resolve));
  (await connection()).write("one\ntwo\n");
  await until(async () => (await run.plan()).lagBytes === 8);
  const stopped = (await run.open()).stopReceiving?.();
  expect(await run.plan()).toMatchObject({ splits: [], drained: false });
  storeReturns();
  await stopped;
  expect(await run.drain()).toEqual(["one", "two"]);
});

it("slows a fast sender through TCP, and loses nothing", async () => {
  const line = `${"x".repeat(1023)}\n`;
  const count = (1.5 * tuning.receiverBytes) / line.length;
  const client = await connection();
  client.write(Buffer.alloc(count * line.length, line));
  await until(async () => ((await run.plan(1)).lagBytes ?? 0) > tuning.receiverBytes - tuning.splitBytes);
  // A receiver that had not paused would read on in each of these turns of the event loop.
  for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
  expect((await run.plan(1)).lagBytes).toBeLessThan(tuning.receiverBytes + tuning.splitBytes);
  expect(client.writableLength).toBeGreaterThan(0);
  expect((await run.take(count)).length).toBe(count);
});

it("assembles the same lines however the bytes arrive", () => {
  const pieces = fc.array(fc.string({ unit: fc.constantFrom("a", "\r", "\n"), maxLength: 5 }));
  const linesOf = (text: string): string[] => text.split(/\r\n?|\n/).slice(0, -1);
  const property = fc.property(pieces, (pieces) => {
    const assembler = new LineAssembler("bytes", () => expect.unreachable());
    const lines = pieces.flatMap((piece) => linesOf(assembler.push(Buffer.from(piece)).toString()));
    expect(lines).toEqual(linesOf(pieces.join("")));
  });
  fc.assert(property, { seed: 20_260_103, numRuns: 500 });
});

it.each<[unknown, unknown, string]>([
  ["", 9999, "host name"],
  ["tcp://localhost", 9999, "host name"],
  ["localhost", 0, "but got 0"],
  ["localhost", "9999", 'the string "9999"'],
])("refuses the address %j, %j", (host, port, message) => {
  expect(() => socketSource(host as string, port as number)).toThrow(message);
});
