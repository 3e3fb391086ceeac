// `npm run bench:application`: sends against pipelined XADD on the same synced Redis, and `get` on a half-busy job.
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Redis } from "ioredis";
import { connect, type Client } from "millrace/client";
import { Cluster } from "../../tests/support/cluster.js";
import { commitIn } from "../engines/millrace-command.js";
import { median, quantile } from "../statistics.js";

const [SENDS, RECORDS_IN_A_SEND, SENDERS, SHOPS, ROUNDS] = [10_000, 100, 16, 1_000, 3];
const [READS, READ_PAUSE_MS, WARM_UP_BATCHES] = [2_000, 10, 12];

function ordersOf(send: number): { id: number; shop: string; cents: number }[] {
  return Array.from({ length: RECORDS_IN_A_SEND }, (_, offset) => {
    const id = send * RECORDS_IN_A_SEND + offset;
    return { id, shop: `shop-${id % SHOPS}`, cents: 1 };
  });
}

/** Records a second, until the last one is acknowledged. */
async function rateOf(deliver: (orders: object[]) => Promise<unknown>): Promise<number> {
  const start = performance.now();
  let next = 0;
  const sender = async (): Promise<void> => {
    while (next < SENDS) await deliver(ordersOf(next++));
  };
  await Promise.all(Array.from({ length: SENDERS }, sender));
  return Math.round((1000 * SENDS * RECORDS_IN_A_SEND) / (performance.now() - start));
}

async function measureSends(cluster: Cluster, client: Client): Promise<void> {
  await cluster.millrace("submit", join(import.meta.dirname, "inbox-job.ts"));
  const [job, redis] = [client.job("sends"), new Redis(cluster.checkpoint)];
  const shares: number[] = [];
  console.log("| Round | XADD, records a second | send, records a second |\n| --- | --- | --- |");
  for (let round = 1; round <= ROUNDS; round++) {
    const added = await rateOf((orders) =>
      redis.pipeline(orders.map((order) => ["xadd", "orders", "*", "order", JSON.stringify(order)])).exec(),
    );
    if ((await redis.xlen("orders")) !== SENDS * RECORDS_IN_A_SEND) throw new Error("Redis lacks some records.");
    await redis.del("orders");
    const sent = await rateOf((orders) => job.send("orders", orders));
    await job.send("orders", [{ shop: "shop-0", cents: 0 }], { wait: "commit" });
    let total = 0;
    for await (const [, cents] of job.state<number>("totals").entries()) total += cents;
    if (total !== round * SENDS * RECORDS_IN_A_SEND) throw new Error(`The job has counted ${total} records.`);
    shares.push(sent / added);
    console.log(`| ${round} | ${added} | ${sent} |`);
  }
  redis.disconnect();
  await cluster.millrace("stop", "sends");
  const share = median(shares);
  console.log(
    `\nSends reach ${share.toFixed(2)} of the speed of XADD. The target, 0.5, is ${share >= 0.5 ? "met" : "missed"}.`,
  );
}

async function measureReads(cluster: Cluster, client: Client): Promise<void> {
  const durations = (): number[] =>
    cluster.driver.stderr
      .split("\n")
      .slice(0, -1)
      .flatMap((line) => commitIn(line)?.durationMs ?? []);
  const runAt = async (intervalMs: number): Promise<number> => {
    await cluster.millrace(
      "submit",
      join(import.meta.dirname, "busy-job.ts"),
      "--replace",
      `--batch-interval=${intervalMs}ms`,
    );
    const warm = durations().length + WARM_UP_BATCHES;
    await cluster.jobReaches("reads", () => durations().length >= warm);
    return Math.round(median(durations().slice(-WARM_UP_BATCHES / 2)));
  };
  const intervalMs = 2 * (await runAt(1000));
  await runAt(intervalMs);

  const [counts, before] = [client.job("reads").state<number>("counts"), durations().length];
  // Reads start on a schedule, and do not wait for each other, so that a stall counts for every read that it delays.
  const reads: Promise<number>[] = [];
  for (let read = 0; read < READS; read++, await setTimeout(READ_PAUSE_MS)) {
    const start = performance.now();
    reads.push(counts.get(`key-${read * 499}`).then((count) => (count ? performance.now() - start : NaN)));
  }
  const times = await Promise.all(reads);
  if (times.includes(NaN)) throw new Error("A key had no state.");
  const [slow, batchMs] = [quantile(times, 0.99), median(durations().slice(before))];
  console.log(
    `A batch takes ${batchMs.toFixed(0)} ms of every ${intervalMs}. A get takes ${median(times).toFixed(1)} ms at the ` +
      `median, and ${slow.toFixed(0)} ms at the 99th percentile. The target, half a batch, is ${slow < batchMs / 2 ? "met" : "missed"}.`,
  );
}

const cluster = await Cluster.start({ executors: 2, driverFlags: ["--log-level", "debug"] });
const client = connect({ driver: cluster.address, token: cluster.token });
try {
  await measureSends(cluster, client);
  await measureReads(cluster, client);
} finally {
  await client.close();
  await cluster.close();
}
