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

it("takes the last line of a server that closes without a break, and reconnects", async () => {
  (await connection()).end("one\na b");
  (await connection(1)).write("two\n");
  expect(await run.take(3)).toEqual(["one", "a b", "two"]);
});

it("neither takes nor continues a line that a reset cut off", async () => {
  const client = await connection();
  client.write("one\nhal");
  await until(async () => (await run.plan()).lagBytes === 3);
  client.resetAndDestroy();
  (await connection(1)).write("two\n");
  expect(await run.take(2)).toEqual(["one", "two"]);
  expect(run.warnings[0]).toContain('the connection was cut before its break: "hal"');
});

it("makes a record of every flawed line, and says what it changed", async () => {
  const client = await connection();
  client.write(Buffer.from("one\r\xff\n\n", "latin1"));
  client.write(`${"x".repeat(limits.lineBytes + 1)}\r\ntwo\n`);
  const lines = (await run.take(5)).map((line) => (line.length > 100 ? line.length : line));
  expect(lines).toEqual(["one", "\ufffd", "", limits.lineBytes, "two"]);
  expect(run.warnings).toEqual([
    expect.stringMatching(/not valid utf-8.*"\\xff". Set the encoding option/),
    expect.stringContaining("cut short at the limit of 16 MiB"),
  ]);
  client.write(Buffer.from("\xff\n".repeat(100), "latin1"));
  await run.take(100);
  expect(run.warnings).toContainEqual(expect.stringMatching(/^\d+ more lines from/));
});

it("reads a code page", async () => {
  await run.restart(() => socketSource("127.0.0.1", port, { encoding: "windows-1252" }));
  (await connection()).write(Buffer.from("caf\xe9 \x80\n", "latin1"));
  expect(await run.take(1)).toEqual(["café €"]);
  expect(run.warnings).toEqual([]);
});

it("takes what waits in the kernel when it stops while holding the sender back", async () => {
  const line = `${"x".repeat(1023)}\n`;
  const client = await connection();
  client.write(Buffer.alloc(tuning.receiverBytes, line));
  await until(async () => {
    const { bytes, lagBytes = 0 } = await run.plan(1);
    return bytes + lagBytes === tuning.receiverBytes;
  });
  await new Promise((resolve) => client.write(line.repeat(200), resolve));
  await (await run.open()).stopReceiving?.();
  expect((await run.drain()).length).toBe(tuning.receiverBytes / line.length + 200);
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
