import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort } from "../../../tests/support/redis-server.js";
import { openStore, type Store } from "../src/index.js";
import { blobsNamed, bytesOf, failureOf, open, step, tempFolder } from "./fixtures.js";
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
  const manual = await readFile(new URL("../../../docs/stores.md", import.meta.url), "utf8");
  const rules = /^ACL SETUSER (.*)$/m.exec(manual)![1]!.split(" ");
  await command(server, "acl", "setuser", ...rules);
  const location = `redis://millrace:PASSWORD@127.0.0.1:${server.port}/1`;
  const store = await open(location);
  await useEveryMethod(store);
  expect(await failureOf(openStore(`${location}?prefix=other`))).toMatch(/^refused: .* denies this user/);
  await command(server, "acl", "setuser", "millrace", "-info", "-time");
  expect(await store.warnings()).toEqual([expect.stringContaining("does not allow INFO")]);
  expect(await failureOf(store.lead("a", 1000))).toMatch(/^refused: .* denies this user/);
});

test("databases and prefixes are apart, and opening writes nothing", async () => {
  const server = await redis();
  const stores = await Promise.all(["/2", "", "/2?prefix=other"].map((rest) => open(server.url + rest)));
  expect(await command(server, "info", "keyspace")).not.toContain("keys=");
  await stores[0]!.claim("job", 1, "r0");
  expect(await Promise.all(stores.map((store) => store.listJobs()))).toEqual([["job"], [], []]);
  expect(await failureOf(openStore(`${server.url}/99`))).toMatch(/^usage: .* has no such database/);
  expect(await failureOf(openStore(`redis+cluster://127.0.0.1:${server.port}`))).toMatch(/^usage: .* is not a Cluster/);
});

test("rediss:// checks the server against a private CA, and shows a client certificate", async () => {
  const folder = await tempFolder();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const port = await freePort();
  await redis("--tls-port", String(port), "--tls-cert-file", cert, "--tls-key-file", key, "--tls-ca-cert-file", cert);
  const url = `rediss://127.0.0.1:${port}`;
  await useEveryMethod(await open(`${url}?ca=${cert}&cert=${cert}&key=${key}`));
  expect(await failureOf(openStore(url))).toMatch(/^refused: TLS .*SELF_SIGNED/);
  expect(await failureOf(openStore(`${url}?ca=${cert}&cert=${key}&key=${key}`))).toMatch(/^refused: TLS /);
  expect(await failureOf(openStore(`${url}?ca=${folder}/none`))).toMatch(/^usage: Cannot read .*ENOENT/);
  expect(await failureOf(openStore(`redis://127.0.0.1:${port}`))).toMatch(/^unavailable: .*scheme/);
});
