// Released clients send and expect these very bytes, and released tokens are in use. A change that makes this file fail
// breaks them, so add cases and alter none.
import { once } from "node:events";
import { connect as openSession, createServer } from "node:http2";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "../../packages/millrace/src/client.js";
import { publish, useCluster, useSandbox } from "../support/fixtures.js";

const CLUSTER_TOKEN = "pinned";
const TOKEN = "app~shop~read+send~A9fisGiWqPR0Lp5oKQqQXhqz7O6f7ayUReuabGGGGnc";
const PAIR = ["k", { at: new Date(1000), big: 2n ** 64n, bytes: Buffer.of(1), zero: -0 }];
/** The request and the reply of each method, in hexadecimal. */
const CALLS = {
  Ping: ["", ""],
  Send: [
    "0a0473686f70120970616972732f616e791a3a9192a16bd4724094a26174a3626967a56279746573a47a65726fd6ff00000001d84200000000000000010000000000000000c40101d4010091002202696428003001",
    "0800",
  ],
  Get: [
    "0a0473686f7012066c61746573741a0492a16b01",
    "0a36d4724094a26174a3626967a56279746573a47a65726fd6ff00000001d84200000000000000010000000000000000c40101d4010091000a00",
  ],
  Entries: [
    "0a0473686f7012066c6174657374",
    "0a02a16b1236d4724094a26174a3626967a56279746573a47a65726fd6ff00000001d84200000000000000010000000000000000c40101d401009100",
  ],
};

function framed(hex) {
  return Buffer.from(`00${(hex.length / 2).toString(16).padStart(8, "0")}${hex}`, "hex");
}

test("the client speaks the pinned bytes", async () => {
  const heard = {};
  const replies = { ...CALLS, Jobs: ["", "0a1c0a0473686f70120777616974696e671a026e6f210000000000000040"] };
  let full = true;
  async function serve(request, response) {
    const method = request.url.replace("/millrace.application.Application/", "");
    const body = Buffer.concat(await request.toArray());
    heard[method] = body.subarray(5).toString("hex");
    expect(request.headers).toMatchObject({ authorization: `Bearer ${TOKEN}` });
    expect(request.headers).not.toHaveProperty("millrace-protocol");
    response.writeHead(200, { "content-type": "application/grpc" }).addTrailers({ "grpc-status": "0" });
    response.end(framed(method === "Send" && full ? ((full = false), "0801") : replies[method][1]));
  }
  const server = createServer((request, response) => void serve(request, response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = connect({ driver: `127.0.0.1:${server.address().port}`, token: TOKEN });
  onTestFinished(() => client.close().then(() => void server.close()));

  const shop = client.job("shop");
  await shop.send("pairs/any", [PAIR], { id: "id", wait: "commit" });
  expect(await shop.state("latest").getMany(["k", 1])).toStrictEqual([PAIR[1], undefined]);
  const entries = [];
  for await (const entry of shop.state("latest").entries()) entries.push(entry);
  expect(entries).toStrictEqual([PAIR]);
  expect(await client.jobs()).toEqual([{ name: "shop", state: "waiting", reason: "no", batch: 2 }]);
  expect(heard).toEqual(Object.fromEntries(Object.entries(replies).map(([method, [request]]) => [method, request])));

  await shop.send("a", []);
  expect(heard.Send).toMatch(/^0a0473686f701201611a01902224[\da-f]{72}28013000$/);
});

test("a driver serves the pinned bytes, with no protocol version", async () => {
  const tokenFile = publish(useSandbox().path("token"), CLUSTER_TOKEN);
  const flags = ["--token-file", tokenFile];
  const cluster = await useCluster({ executors: 1, store: "store", driverFlags: flags, executorFlags: flags });
  await cluster.millrace("submit", join(import.meta.dirname, "shop-job.ts"), ...flags);
  const session = openSession(`http://${cluster.address}`);
  onTestFinished(() => session.destroy());
  async function call(method, hex) {
    const stream = session.request({
      ...{ ":method": "POST", ":path": `/millrace.application.Application/${method}`, te: "trailers" },
      ...{ "content-type": "application/grpc", authorization: `Bearer ${TOKEN}` },
    });
    const headers = {};
    for (const event of ["response", "trailers"]) stream.on(event, (some) => Object.assign(headers, some));
    const body = Buffer.concat(await stream.end(framed(hex)).toArray());
    return { ...headers, reply: body.subarray(5).toString("hex") };
  }

  for (const [method, [request, reply]] of Object.entries(CALLS))
    expect(await call(method, request), method).toMatchObject({ "grpc-status": "0", reply });
  const refused = await call("Jobs", "");
  expect(refused["millrace-error"]).toBe("refused");
  expect(Buffer.from(refused["millrace-message-bin"], "base64").toString()).toMatch(/scoped token/);
});
