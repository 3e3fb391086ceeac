import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { freePort } from "../../../tests/support/redis-server.js";
import { useCertificate, useTlsFront } from "../../../tests/support/tls-front.js";
import { openStore } from "../src/index.js";
import { eventually, failureOf, open } from "./fixtures.js";
import { command, redis } from "./servers.js";

const BOTH = "DNS:localhost,IP:127.0.0.1";

async function write(location: string): Promise<void> {
  expect(await (await open(location)).claim("job", 1, "r0")).toMatchObject({ revision: "r0" });
}

test.for([
  ["localhost", "localhost"],
  ["127.0.0.1", false],
])("a single node at %s sees the name %s", async ([host, name]) => {
  const certificate = useCertificate(BOTH);
  const front = await useTlsFront(certificate, (await redis()).port);
  await write(`rediss://${host}:${front.port}?ca=${certificate.path}`);
  expect([...front.names]).toEqual([name]);
});

/** The host in the URL, the host that the servers announce, their certificate, and the names that the two then see. */
const referrals = [
  ["localhost", "localhost", "DNS:localhost", "localhost", "localhost"],
  ["127.0.0.1", "localhost", BOTH, false, "localhost"],
  ["localhost", "127.0.0.1", "DNS:localhost", "localhost", "localhost"],
  ["127.0.0.1", "127.0.0.1", "IP:127.0.0.1", false, false],
] as const;

async function sentinelFor(host: string, port: number) {
  const hostnames = ["--sentinel", "resolve-hostnames", "yes", "--sentinel", "announce-hostnames", "yes"];
  const sentinel = await redis("--sentinel", ...hostnames);
  // The Sentinel cannot reach the master through the front, and must not give up on it.
  await command(sentinel, "sentinel", "monitor", "main", host, port, 2);
  return sentinel;
}

test.for(referrals)("a Sentinel at %s names its master as %s", async ([host, announced, names, first, second]) => {
  const certificate = useCertificate(names);
  const master = await useTlsFront(certificate, (await redis()).port);
  const sentinel = await useTlsFront(certificate, (await sentinelFor(announced, master.port)).port);
  await write(`rediss+sentinel://${host}:${sentinel.port}/main?ca=${certificate.path}`);
  expect([[...sentinel.names], [...master.names]]).toEqual([[first], [second]]);
});

test("each Sentinel in the URL gets its own name", async () => {
  const certificate = useCertificate(BOTH);
  const master = await useTlsFront(certificate, (await redis()).port);
  const [dead, live] = [
    await useTlsFront(certificate),
    await useTlsFront(certificate, (await sentinelFor("localhost", master.port)).port),
  ];
  await write(`rediss+sentinel://127.0.0.1:${dead.port},localhost:${live.port}/main?ca=${certificate.path}`);
  expect([[...dead.names], [...live.names]]).toEqual([[false], ["localhost"]]);
});

test("a master that is named by its address may have a certificate for that address, but not for another", async () => {
  async function locationWith(names: string): Promise<string> {
    const [ofSentinel, ofMaster] = [useCertificate("DNS:localhost"), useCertificate(names)];
    appendFileSync(ofSentinel.path, ofMaster.cert);
    const master = await useTlsFront(ofMaster, (await redis()).port);
    const sentinel = await useTlsFront(ofSentinel, (await sentinelFor("127.0.0.1", master.port)).port);
    return `rediss+sentinel://localhost:${sentinel.port}/main?ca=${ofSentinel.path}`;
  }
  await write(await locationWith("IP:127.0.0.1"));
  const wrong = await locationWith("DNS:other.test,IP:127.0.0.2");
  expect(await failureOf(openStore(wrong))).toMatch(/^refused: TLS .*ALTNAME/);
});

test.for(referrals)("a Cluster at %s names its node as %s", async ([host, announced, names, first, second]) => {
  const certificate = useCertificate(names);
  const node = await redis("--cluster-enabled", "yes", "--cluster-port", String(await freePort()));
  const [seed, own] = [await useTlsFront(certificate, node.port), await useTlsFront(certificate, node.port)];
  await command(node, "config", "set", "cluster-announce-port", own.port, "cluster-announce-ip", "127.0.0.1");
  if (announced === "localhost")
    await command(
      node,
      "config",
      "set",
      "cluster-announce-hostname",
      announced,
      "cluster-preferred-endpoint-type",
      "hostname",
    );
  await command(node, "cluster", "addslotsrange", 0, 16383);
  await eventually(async () => expect(await command(node, "cluster", "info")).toContain("cluster_state:ok"));
  await write(`rediss+cluster://${host}:${seed.port}?ca=${certificate.path}`);
  expect([[...seed.names], [...own.names]]).toEqual([[first], [second]]);
});
