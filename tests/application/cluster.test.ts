// One cluster serves these tests in turn. The last ones harm it.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { Client as RawClient, credentials, Metadata, status } from "@grpc/grpc-js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "../../packages/millrace/src/client.js";
import { Application, PROTOCOL_VERSION, services } from "../../packages/runtime/src/rpc/index.js";
import { limits } from "../../packages/shared/src/index.js";
import { Cluster } from "../support/cluster.js";
import { publish } from "../support/fixtures.js";
import { until } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";

const JOB_FILE = join(import.meta.dirname, "shop-job.ts");
let cluster, ui, standbyAddress, client, shop;
const tokens = {};
const clients = [];

function clientWith(token, options = {}) {
  clients.push(connect({ driver: [standbyAddress, cluster.address], token, timeoutMs: 90_000, ...options }));
  return clients.at(-1);
}

beforeAll(async () => {
  [ui, standbyAddress] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  cluster = await Cluster.start({ executors: 0, driverFlags: ["--ui", ui] });
  cluster.env.MILLRACE_DRIVER = `${cluster.address},${standbyAddress}`;
  const token = async (can) => (tokens[can] = (await cluster.millrace("token", "shop", "--can", can)).trim());
  await Promise.all([cluster.addExecutor(), cluster.addExecutor(), ...["send", "read", "send,read"].map(token)]);
  await cluster.millrace("submit", JOB_FILE);
  client = clientWith(tokens["send,read"]);
  shop = client.job("shop");
});

afterAll(async () => {
  await Promise.all(clients.map((each) => each.close()));
  await cluster?.close();
});

async function post(body, { path = "shop/inboxes/clicks", token = tokens.send, ...headers } = {}) {
  const options = { method: "POST", body, headers: { authorization: `Bearer ${token}`, ...headers }, duplex: "half" };
  const response = await fetch(`http://${ui}/api/jobs/${path}`, options);
  return { status: response.status, retryAfter: response.headers.get("retry-after"), ...(await response.json()) };
}

async function committedTotal(user) {
  await shop.send("clicks", [], { wait: "commit" });
  return shop.state("totals").get(user);
}

test("values keep their types through the client", async () => {
  const value = {
    at: new Date(5),
    big: -(2n ** 80n),
    bytes: Buffer.of(0, 255),
    more: new Map([[1, new Set([-0, NaN])]]),
  };
  const keys = [new Date(7), 7n, 7, "7", Buffer.of(7), { b: [null], a: true }];
  const pairs = keys.map((key, index) => [key, { ...value, index }]);
  await shop.send("pairs/any", [...pairs, ["own", "instances"]], { wait: "commit" });
  const latest = shop.state("latest");
  expect(await latest.getMany([...keys, "nobody"])).toStrictEqual([...pairs.map(([, sent]) => sent), undefined]);
  const [money, stats] = await latest.get("own");
  expect([money, stats.mean]).toStrictEqual([{ cents: 3 }, 2]);
  const entries = [];
  for await (const entry of latest.entries()) entries.push(entry);
  expect(entries).toEqual(expect.arrayContaining([...pairs, ["own", [money, stats]]]));
  expect(entries).toHaveLength(7);
});

test("entries gives one commit, however slowly it is read", async () => {
  const users = Array.from({ length: 3000 }, (_, index) => ({ user: `${index}`.padEnd(200, "~") }));
  await shop.send("clicks", users, { wait: "commit" });
  const seen = [];
  for await (const [user, cents] of shop.state("totals").entries()) {
    if (user.endsWith("~") && seen.push(cents) === 1) await shop.send("clicks", users, { wait: "commit" });
  }
  expect(seen).toEqual(users.map(() => 1));
  for await (const _ of shop.state("totals").entries()) break;
  expect(await shop.state("totals").getMany(users.map(({ user }) => user))).toEqual(users.map(() => 2));
});

test("the client says what is wrong", async () => {
  const admin = clientWith(cluster.token);
  expect(await admin.jobs()).toEqual([{ name: "shop", state: "running", reason: "", batch: expect.any(Number) }]);
  await expect(shop.send("clicks", [{ user: 1 }])).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringMatching(/user: /),
  });
  await expect(admin.job("shed").send("clicks", [])).rejects.toThrow(/no job "shed"/);
  await expect(shop.state("total").get(1)).rejects.toThrow(/no state named "total"/);
  await expect(clientWith("wrong").job("shop").send("clicks", [])).rejects.toThrow(/token was not accepted/);
  const lost = clientWith("any", { driver: standbyAddress, timeoutMs: 0 }).job("shop");
  await expect(lost.send("clicks", [])).rejects.toThrow(/No driver leads at .*nothing listens there[^\n]*$/);
  await admin.close();
  await expect(admin.jobs()).rejects.toThrow(/closed/);
  expect(() => connect({ token: "a", drivers: "b" })).toThrow(/no option "drivers"/);
  expect(() => connect({ token: "a", tls: { ca: "ca.pem" } })).toThrow(/not their paths/);
});

test("HTTP takes a value, an array or lines, and an id that the client shares", async () => {
  const line = `{"user":"http"}`;
  for (const body of [line, `[${line},\n${line}]`, `\ufeff${line}\r\n\r\n${line}\r\n`])
    expect(await post(body)).toMatchObject({ status: 202, repeated: false });
  expect(await post(line, { "idempotency-key": "key" })).toMatchObject({ status: 202, repeated: false });
  expect(await post(line, { "idempotency-key": "key" })).toMatchObject({ status: 202, repeated: true });
  await shop.send("clicks", [{ user: "http" }], { id: "key" });
  const pair = `["json", {"id": -12345678901234567890, "text": "\\"12345678901234567890", "n": 0.12345678901234567}]`;
  await post(pair, { path: "shop/inboxes/pairs%2Fany", "content-type": "application/x-ndjson" });
  expect(await committedTotal("http")).toBe(6);
  const exact = { id: -12345678901234567890n, text: '"12345678901234567890', n: Number("0.12345678901234567") };
  expect(await shop.state("latest").get("json")).toEqual(exact);
});

test("HTTP refuses a bad request whole, with its cause", async () => {
  const good = `{"user":"refused"}`;
  const refusals = [
    [400, /Record 2 of 2 .*cents: .*cents: 'x'/, `[${good},{"user":"a","cents":"x"}]`],
    [400, /Line 2, '\{oops', is not JSON/, `${good}\n{oops`],
    [400, /body is not JSON/, `{\n"user":`],
    [400, /empty/, " \n"],
    [400, /UTF-8/, Buffer.of(0x22, 0xff, 0x22)],
    [400, /nests deeper/, `${"[".repeat(5000)}${"]".repeat(5000)}`, { path: "shop/inboxes/pairs%2Fany" }],
    [400, /An id is text/, good, { "idempotency-key": "k".repeat(257) }],
    [400, /escape/, good, { path: "shop/inboxes/%zz" }],
    [404, /no inbox named "taps"/, good, { path: "shop/inboxes/taps" }],
    [404, /no job "shed"/, good, { path: "shed/inboxes/clicks", token: cluster.token }],
    [415, /compressed/, good, { "content-encoding": "gzip" }],
    [413, /4 MiB/, good.padEnd(limits.sendBytes + 1)],
    [413, /4 MiB/, new Blob([good.padEnd(limits.sendBytes + 1)]).stream()],
  ];
  for (const [code, cause, body, options] of refusals)
    expect(await post(body, options)).toMatchObject({ status: code, error: expect.stringMatching(cause) });
  expect(await committedTotal("refused")).toBeUndefined();
});

test.each([{}, { expect: "100-continue" }])("a body over the limit is refused before it is sent: %o", async (more) => {
  const headers = { authorization: `Bearer ${tokens.send}`, "content-length": limits.sendBytes + 1, ...more };
  const request = httpRequest(`http://${ui}/api/jobs/shop/inboxes/clicks`, { method: "POST", headers });
  let invited = false;
  request.on("continue", () => (invited = true)).flushHeaders();
  const [response] = await once(request, "response");
  request.on("error", () => {}).destroy();
  expect([response.statusCode, invited]).toEqual([413, false]);
});

test("a scoped token does only what it names, on its own job", async () => {
  const can = async (token, job) => {
    const handle = clientWith(token);
    const calls = {
      send: () => handle.job(job).send("clicks", []),
      get: () => handle.job(job).state("totals").get("a"),
      entries: async () => {
        for await (const _ of handle.job(job).state("totals").entries()) break;
      },
      jobs: () => handle.jobs(),
      async post() {
        const { status: code } = await post("[]", { token, path: `${job}/inboxes/clicks` });
        if (code === 401 || code === 403) throw new Error("token");
      },
    };
    const allowed = [];
    for (const [name, call] of Object.entries(calls))
      await call().then(
        () => allowed.push(name),
        (error) => expect(error.message).toMatch(/token/),
      );
    return allowed;
  };
  expect(Object.keys(Application.service).sort()).toEqual(["Entries", "Get", "Jobs", "Ping", "Send"]);
  expect(await can(tokens.send, "shop")).toEqual(["send", "post"]);
  expect(await can(tokens.read, "shop")).toEqual(["get", "entries"]);
  expect(await can(tokens["send,read"], "shop2")).toEqual([]);
  expect(await can(tokens.read.replace("~read~", "~read+send~"), "shop")).toEqual([]);
  expect(await can(tokens.send.replace("~shop~", "~shop2~"), "shop2")).toEqual([]);
  const minted = await cluster.spawn(["token", "other", "--can", "send"], { MILLRACE_TOKEN: tokens.send }).exited;
  expect(minted).toMatchObject({ stdout: "", stderr: expect.stringContaining("cannot make another") });
});

test("every other gRPC method and route refuses a scoped token", async () => {
  const token = tokens["send,read"];
  const metadata = new Metadata();
  metadata.set("authorization", `Bearer ${token}`);
  metadata.set("millrace-protocol", String(PROTOCOL_VERSION));
  const [{ address: executor }] = await cluster.members();
  const bytes = (data) => data;
  for (const [name, { service }] of Object.entries(services)) {
    const raw = new RawClient(name === "Shuffle" ? executor : cluster.address, credentials.createInsecure());
    for (const { path } of Object.values(service)) {
      const error = await new Promise((done) =>
        raw.makeUnaryRequest(path, bytes, bytes, Buffer.alloc(0), metadata, done),
      );
      expect(error?.code, path).toBe(status.UNAUTHENTICATED);
    }
    raw.close();
  }

  const recorded = readFileSync(join(import.meta.dirname, "../surface/routes.txt"), "utf8");
  const paths = [...recorded.matchAll(/^driver GET (\/(?!healthz|readyz).*)$/gm)].map(([, path]) => path);
  expect(paths).toContain("/api/key");
  for (const path of paths) {
    for (const body of [undefined, new URLSearchParams({ token })]) {
      const options = { method: body ? "POST" : "GET", body, headers: { authorization: `Bearer ${token}` } };
      const response = await fetch(`http://${ui}${path}?job=shop&operator=totals&key=a&pass=${token}`, options);
      expect([response.status, response.headers.has("set-cookie")], path).toEqual([401, false]);
    }
  }
});

test.each([
  [{}, { status: 500, retryAfter: null }],
  [{ "idempotency-key": "a" }, { status: 503, retryAfter: "1" }],
])("HTTP invites a repeat of a send that is in doubt only if it has an id: %o", async (headers, expected) => {
  const job = `import { defineJob } from "millrace";
    const schema = { "~standard": { version: 1, vendor: "test", validate: () => process.exit(1) } };
    export default defineJob({ name: "dies" }, (ssc) => ssc.inbox("in", { schema }).print(0));`;
  await cluster.millrace("submit", publish(cluster.path("dies.mjs"), job));
  const answer = await post("1", { path: "dies/inboxes/in", token: cluster.token, ...headers });
  expect(answer).toMatchObject({ ...expected, error: expect.stringContaining("may have been stored") });
  await cluster.jobReaches("dies", ({ state }) => state === "failed");
  await until("it is removed", async () => (await cluster.spawn(["rm", "dies"]).exited).code === 0);
});

test("a stopped job can be read, and takes no records", async () => {
  await shop.send("clicks", [{ user: "last" }]);
  await cluster.millrace("stop", "shop");
  expect(await shop.state("totals").get("last")).toBe(1);
  await expect(shop.send("clicks", [])).rejects.toThrow(/is stopped.*millrace start shop/);
  expect(await post("[]")).toMatchObject({ status: 409 });
  await cluster.millrace("start", "shop");
});

test("each send counts once through a replacement, a killed driver and a frozen one", async () => {
  const standbyFlags = ["--checkpoint", cluster.checkpoint, "--listen", standbyAddress, "--ui", "off"];
  const standby = cluster.spawn(["driver", ...standbyFlags]);
  await standby.prints(/Standing by/);
  const ids = [];
  let [sent, going] = [0, true];
  async function keepSending(withIds) {
    while (going) {
      const id = withIds ? `click ${ids.length}` : undefined;
      if (id) ids.push(id);
      // Most of the time such a send is stored and not yet answered, so a failure loses its reply.
      await shop.send("clicks", [{ user: "steady" }], { id, wait: "commit" });
      sent++;
    }
  }
  const senders = Promise.all([true, true, false, false].map(keepSending));
  const goesOn = (from = sent) => Promise.race([senders, until("sends go on", () => sent > from + 8, 100_000)]);

  await goesOn();
  await cluster.millrace("submit", JOB_FILE, "--replace");
  await goesOn();
  await shop.send("clicks", [{ user: "acknowledged" }]);
  await cluster.driver.kill();
  await goesOn();
  await cluster.startDriver().prints(/Standing by/);
  standby.signal("SIGSTOP");
  await goesOn();
  await standby.kill();
  going = false;
  await senders;

  await Promise.all(ids.map((id) => shop.send("clicks", [{ user: "steady" }], { id })));
  expect(await committedTotal("steady")).toBe(sent);
  expect(await committedTotal("acknowledged")).toBe(1);
}, 300_000);

test("HTTP asks for a wait while the inbox is full", async () => {
  await Promise.all(cluster.executors.map((executor) => executor.kill()));
  const file = Buffer.alloc(limits.sendBytes - 100);
  for (let count = 0; count < 17; count++) await shop.send("pairs/any", [[count, file]], { id: `file ${count}` });
  const path = "shop/inboxes/pairs%2Fany";
  expect(await post("[]", { path })).toMatchObject({ status: 429, retryAfter: "1" });
  expect(await post("[]", { path, "idempotency-key": "file 3" })).toMatchObject({ status: 202, repeated: true });
  expect(await post("[]")).toMatchObject({ status: 202 });
});
