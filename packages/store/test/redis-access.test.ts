import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../../tests/support/redis-server.js";
import { openStore, type Store } from "../src/index.js";
import { blobsNamed, bytesOf, eventually, failureOf, open, step, tempFolder } from "./fixtures.js";
import { command, redis } from "./servers.js";

async function useEveryMethod(store: Store): Promise<void> {
  expect(await store.warnings()).toEqual([]);
  await store.lead("a", 1000);
  await store.claim("job", 1, "r0");
  await store.putBlobs("job", blobsNamed("a", "b"));
  await store.pin("job", "reader", 0);
  expect(await store.update("job", step("r0", "r1", { x: "1", y: null }, { a: "" }))).toEqual({ kind: "applied" });
  expect(await store.collect("job", "r1")).toBe(1);
  expect(await store.getBlobs("job", ["a"])).toEqual([bytesOf("a")]);
  expect((await store.read("job"))?.revision).toBe("r1");
  expect(await store.listJobs()).toEqual(["job"]);
  await store.remove("job", 1);
  await store.resign("a");
}

/** A certificate that is its own authority, for servers and clients alike. */
async function tlsSettings(): Promise<{ cert: string; key: string; settings: string[] }> {
  const folder = await tempFolder();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  return { cert, key, settings: ["--tls-cert-file", cert, "--tls-key-file", key, "--tls-ca-cert-file", cert] };
}

const manual = () => readFile(new URL("../../../docs/stores.md", import.meta.url), "utf8");

async function manualAclRules(): Promise<string[]> {
  return /^ACL SETUSER (.*)$/m.exec(await manual())![1]!.split(" ");
}

test("a password is needed, and shows in no message", async () => {
  const { port, url } = await redis("--requirepass", "p@ss/word");
  const location = `redis://:p%40ss%2Fword@127.0.0.1:${port}`;
  const store = await open(location);
  expect([store.location, store.description]).toEqual([location, url]);
  await useEveryMethod(store);
  expect(await failureOf(openStore(url))).toMatch(/^refused: .* needs a password/);
  expect(await failureOf(openStore(`redis://:guess@127.0.0.1:${port}`))).toBe(
    `refused: Redis at ${url} rejects the user name or password. Correct them in the URL, percent-encoded.`,
  );
});

test("the ACL rules in the manual are enough, and a user without them is refused", async () => {
  const server = await redis();
  await command(server, "acl", "setuser", ...(await manualAclRules()));
  const location = `redis://millrace:PASSWORD@127.0.0.1:${server.port}/1`;
  const store = await open(location);
  await useEveryMethod(store);
  expect(await failureOf(openStore(`${location}?prefix=other`))).toMatch(/^refused: .* denies this user/);
  await store.claim("job", 1, "r0");
  await command(server, "acl", "setuser", "millrace", "-hdel");
  expect(await failureOf(store.update("job", step("r0", "r1", { x: "1", y: null })))).toMatch(/^refused: /);
  expect((await store.read("job"))?.fields).toEqual(new Map());
  await command(server, "acl", "setuser", "millrace", "-info", "-time");
  expect(await store.warnings()).toEqual([expect.stringContaining("does not allow INFO")]);
  expect(await failureOf(store.lead("a", 1000))).toMatch(/^refused: .* denies this user/);
});

test("commits outlast a restart with the default user disabled as the manual says", async () => {
  const [, ...disabled] = /`(user default [^`]*)`/.exec(await manual())![1]!.split(" ");
  const server = await redis("--appendfsync", "always", "--user", ...disabled, "--user", ...(await manualAclRules()));
  expect(await failureOf(openStore(server.url))).toMatch(/^refused: .* needs a password/);
  const store = await open(`redis://millrace:PASSWORD@127.0.0.1:${server.port}`);
  await store.claim("job", 1, "r0");
  await store.update("job", step("r0", "r1", { x: "1" }));
  await server.restart();
  expect((await eventually(() => store.read("job")))?.fields).toEqual(new Map([["x", "1"]]));
});

test("a claim writes the manifest anew with the manual's rules, and does without where it may not", async () => {
  const rules = await manualAclRules();
  for (const [settings, renames] of [
    [["--user", ...rules], true],
    [["--user", ...rules, "-rename"], false],
    [["--user", ...rules, "-unlink"], false],
    [["--user", ...rules.filter((rule) => rule !== "+rename"), "+@keyspace", "--rename-command", "rename", ""], false],
  ] as const) {
    const server = await redis(...settings);
    const store = await open(`redis://millrace:PASSWORD@127.0.0.1:${server.port}`);
    await store.claim("job", 1, "r0");
    await store.update("job", step("r0", "r1", { x: "1" }));
    const manifest = { revision: "s0", fields: new Map([["x", "1"]]), blobs: new Map() };
    expect(await store.claim("job", 2, "s0")).toEqual(manifest);
    expect(await store.read("job")).toEqual(manifest);
    expect(String(await command(server, "info", "commandstats")).includes("cmdstat_rename:")).toBe(renames);
    expect(await command(server, "keys", "*:scratch")).toEqual([]);
  }
});

test("databases and prefixes are apart, and opening writes nothing", async () => {
  const server = await redis();
  const stores = await Promise.all(["/2", "", "/2?prefix=other"].map((rest) => open(server.url + rest)));
  expect(await command(server, "info", "keyspace")).not.toContain("keys=");
  await stores[0]!.claim("job", 1, "r0");
  expect(await Promise.all(stores.map((store) => store.listJobs()))).toEqual([["job"], [], []]);
  expect(await failureOf(openStore(`${server.url}/99`))).toMatch(/^usage: .* has no such database/);
  expect(await failureOf(openStore(`redis+cluster://127.0.0.1:${server.port}`))).toMatch(/^usage: .* is not a Cluster/);
  expect(await failureOf(openStore(`redis+sentinel://127.0.0.1:${server.port}/main`))).toMatch(
    /^usage: .* is not a Sentinel/,
  );
});

test("rediss:// checks the server against a private CA, and shows a client certificate", async () => {
  const { cert, key, settings } = await tlsSettings();
  const port = await freePort();
  await redis("--tls-port", String(port), ...settings);
  const url = `rediss://127.0.0.1:${port}`;
  await useEveryMethod(await open(`${url}?ca=${cert}&cert=${cert}&key=${key}`));
  expect(await failureOf(openStore(url))).toMatch(/^refused: TLS .*SELF_SIGNED/);
  expect(await failureOf(openStore(`${url}?ca=${cert}&cert=${key}&key=${key}`))).toMatch(/^refused: TLS /);
  expect(await failureOf(openStore(`${url}?ca=${cert}.none`))).toMatch(/^usage: Cannot read .*ENOENT/);
  expect(await failureOf(openStore(`redis://127.0.0.1:${port}`))).toMatch(/^unavailable: .*scheme/);
});

test("Sentinel works over TLS", async () => {
  const { cert, key, settings } = await tlsSettings();
  const [masterPort, port] = [await freePort(), await freePort()];
  await redis("--tls-port", String(masterPort), ...settings);
  const sentinel = await redis("--sentinel", "--tls-port", String(port), "--tls-replication", "yes", ...settings);
  await command(sentinel, "sentinel", "monitor", "main", "127.0.0.1", masterPort, 1);
  await useEveryMethod(await open(`rediss+sentinel://127.0.0.1:${port}/main?ca=${cert}&cert=${cert}&key=${key}`));
});

test("Cluster works over TLS, for a user with the manual's rules", async () => {
  const { cert, key, settings } = await tlsSettings();
  const [port, busPort] = [String(await freePort()), String(await freePort())];
  const cluster = ["--cluster-enabled", "yes", "--cluster-port", busPort, "--cluster-announce-ip", "127.0.0.1"];
  const node = await redis(...cluster, "--tls-cluster", "yes", "--tls-port", port, ...settings);
  await command(node, "cluster", "addslotsrange", 0, 16383);
  await command(node, "acl", "setuser", ...(await manualAclRules()), "+cluster|slots");
  await eventually(async () => expect(await command(node, "cluster", "info")).toContain("cluster_state:ok"));
  const locationFor = (password: string): string =>
    `rediss+cluster://millrace:${password}@127.0.0.1:${port}?ca=${cert}&cert=${cert}&key=${key}`;
  await useEveryMethod(await open(locationFor("PASSWORD")));
  expect(await failureOf(openStore(locationFor("guess")))).toMatch(/^refused: .* rejects the user name or password/);
  await node.kill();
  expect(await failureOf(openStore(locationFor("PASSWORD")))).toMatch(/^unavailable: Cannot reach /);
});
