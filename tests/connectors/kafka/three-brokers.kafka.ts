import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, inject, it } from "vitest";
import { useCluster } from "../../support/fixtures.js";
import { until } from "../../support/processes.js";
import { freeAddresses, KafkaNode } from "./kafka-node.js";
import { usePeer } from "./peer.js";
import { useSinkDriver, valuesOf } from "./sink-driver.js";

const folder = mkdtempSync(join(tmpdir(), "millrace-kafka-"));
const addresses = await freeAddresses(6);
const brokers = addresses.slice(0, 3).join();
const nodes = [0, 1, 2].map(
  (id) =>
    new KafkaNode(join(folder, String(id)), inject("broker").classpath, {
      "process.roles": "broker,controller",
      "node.id": id,
      listeners: `PLAINTEXT://${addresses[id]},CONTROLLER://${addresses[3 + id]}`,
      "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT",
      "controller.quorum.voters": [0, 1, 2].map((voter) => `${voter}@${addresses[3 + voter]}`).join(),
      // Transactions keep their default of three replicas, as in many a small installation.
      "offsets.topic.replication.factor": 2,
    }),
);
const peer = usePeer(brokers);

beforeAll(() => Promise.all(nodes.slice(0, 2).map((node) => node.start())), 400_000);
afterAll(async () => {
  await Promise.all(nodes.map((node) => node.kill()));
  rmSync(folder, { recursive: true, force: true });
});

it("writes without transactions, and says why, while the cluster is too small for them", async () => {
  await peer("create", "small", 1, 2);
  const driver = useSinkDriver({ brokers, topic: "small" });
  await driver.send(1000, ["a"]);
  await driver.send(2000, ["b"]);
  expect(driver.warnings).toEqual([expect.stringContaining("transaction.state.log.replication.factor")]);
  expect(valuesOf(await peer("read", "small"))).toEqual(["a", "b"]);
});

/** Copies one topic to another. While a gate's file exists, the process stops just before it sends that request. */
const jobText = (gates: string) => `
  import { existsSync, writeFileSync } from "node:fs";
  import { Socket } from "node:net";
  import { defineJob } from "millrace";
  import { kafkaSink, kafkaSource } from "millrace/kafka";
  function pass(name) {
    const gate = ${JSON.stringify(gates)} + "/" + name;
    if (!existsSync(gate) || existsSync(gate + ".reached")) return;
    writeFileSync(gate + ".reached", "");
    while (existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
  const write = Socket.prototype.write;
  let produced = false;
  Socket.prototype.write = function (bytes, ...rest) {
    const key = Buffer.isBuffer(bytes) && bytes.toString("latin1", 14, 22) === "millrace" && bytes.readInt16BE(4);
    if (key === 0 && produced) pass("second-produce");
    if (key === 26 && produced) pass("commit");
    if (key === 0 || key === 26) produced = key === 0;
    return write.call(this, bytes, ...rest);
  };
  const brokers = "${brokers}";
  export default defineJob({ name: "copy", batchInterval: 500 }, (ssc) => {
    ssc
      .stream(kafkaSource({ brokers, topics: "in", groupId: "copy" }))
      .map(({ key, value }) => ({ key, value }))
      .writeTo(kafkaSink({ brokers, topic: "out", transactionPrefix: "copy-" }));
  });`;

it("copies each record once and in order, through faults inside a transaction", { timeout: 600_000 }, async () => {
  const [cluster] = await Promise.all([useCluster({ executors: 0 }), nodes[2]!.start()]);
  const [standbyAddress] = await freeAddresses(1);
  cluster.env["MILLRACE_DRIVER"] = `${cluster.address},${standbyAddress}`;
  await Promise.all([cluster.addExecutor(), cluster.addExecutor()]);
  let leader = cluster.address;
  for (const topic of ["in", "out"]) await peer("create", topic, 3, 3, "min.insync.replicas=2");
  writeFileSync(cluster.path("copy.mjs"), jobText(cluster.path()));
  await cluster.millrace("submit", "copy.mjs");
  const sent: string[] = [];
  const reaches = (what: string, check: () => unknown) =>
    until(
      what,
      async () => {
        const job = await cluster.job("copy", leader);
        if (job?.state === "failed") throw new Error(job.reason);
        return check();
      },
      180_000,
    );
  const isCopied = async () => (await peer("read", "out")).length >= sent.length;

  /** Sends more records, causes the fault while their batch stands at the gate, and waits for their copies. */
  async function round(gate: string, fault: () => Promise<unknown>): Promise<void> {
    writeFileSync(cluster.path(gate), "");
    const records = Array.from({ length: 300 }, (_, index) => `key-${index % 30}=${sent.length + index}`);
    sent.push(...records);
    // In a transaction, so that the job finds records for every broker at once.
    await peer("begin", "txn-feed");
    await peer("send", "txn-feed", "in", "any", ...records);
    await peer("commit", "txn-feed");
    await reaches(`the batch reaches ${gate}`, () => existsSync(cluster.path(`${gate}.reached`)));
    await fault();
    for (const file of [gate, `${gate}.reached`]) rmSync(cluster.path(file), { force: true });
    await reaches("the records are copied", isCopied);
  }

  await round("commit", async () => {
    expect(await peer("transaction", "copy-")).toEqual([expect.stringContaining("Ongoing")]);
    await cluster.driver.kill();
    await cluster.startDriver().prints(/Leading/);
  });
  const standby = cluster.startDriver(standbyAddress);
  await round("commit", async () => {
    cluster.driver.signal("SIGSTOP");
    await standby.prints(/Leading/);
    leader = standbyAddress!;
    await reaches("the standby has copied the records", isCopied);
    // The old leader now asks Kafka to commit its own copies.
    cluster.driver.signal("SIGCONT");
  });
  // This broker is the transaction's coordinator, and the leader of a partition of each topic.
  const coordinator = (await peer("transaction", "copy-"))[0]!.split("|")[1]!;
  expect(await peer("leaders", "out")).toContainEqual(`${coordinator}|3`);
  await round("second-produce", () => nodes[Number(coordinator)]!.kill());

  const byKey = (pairs: string[]) => pairs.toSorted((a, b) => a.split("=")[0]!.localeCompare(b.split("=")[0]!));
  const copies = (await peer("read", "out")).map((line) => line.split("|").slice(1, 3).join("="));
  expect(byKey(copies)).toEqual(byKey(sent));
  expect((await peer("read-uncommitted", "out")).length).toBeGreaterThan(sent.length);
  expect(standby.stdout + standby.stderr).not.toContain("at least once");
});
