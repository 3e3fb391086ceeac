import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import type { Cluster } from "../support/cluster.js";
import { committedState } from "../support/committed-state.js";
import { until } from "../support/processes.js";

/** One job of the contract: a source, a count of each record, and a sink. */
export interface Route {
  readonly name: string;
  readonly imports?: string;
  /** Code for a stream of the records, as strings. `rounds` has all of them. */
  readonly source: string;
  feed(records: readonly string[], round: number): unknown;
  /** Code that writes `counts`, a stream of `[record, count]`. */
  readonly sink: string;
  /** The pairs that a reader of the sink sees. */
  written(): [string, number][] | Promise<[string, number][]>;
}

/**
 * A round's last record stops its batch at a gate, so that the fault is certain to fall in mid-batch:
 * - `read`: on an executor, before state has changed.
 * - `write`: on an executor, inside the sink.
 * - `written`: on an executor, when the sink has completed the batch and the job has not committed it.
 * - `commit`: on the driver, at the same point.
 */
const faults = [
  { gate: "read", fault: "kill the executor" },
  { gate: "write", fault: "kill the executor" },
  { gate: "written", fault: "kill the executor" },
  { gate: "write", fault: "kill the driver" },
  { gate: "commit", fault: "kill the driver" },
  { gate: "write", fault: "freeze the executor" },
] as const;

const rounds = Array.from({ length: faults.length + 1 }, (_, round) => [
  ...Array.from({ length: 300 }, (_, index) => `${round}-${index}`),
  `${round}-last`,
]);

function jobText(route: Route, gates: string): string {
  return `
    import { existsSync, writeFileSync } from "node:fs";
    import { defineJob } from "millrace";
    ${route.imports ?? ""}
    const rounds = ${JSON.stringify(rounds)};
    function pass(point, record) {
      const gate = ${JSON.stringify(gates)} + "/" + point + "-" + record;
      if (!record.endsWith("last") || !existsSync(gate)) return;
      writeFileSync(gate + "@${route.name}@" + process.pid, "");
      while (existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    }
    class Count {
      constructor(record, count) { Object.assign(this, { record, count }); }
      toJSON() { pass("write", this.record); return this.count; }
      toString() { return String(this.toJSON()); }
    }
    export default defineJob({ name: "${route.name}", batchInterval: 200, partitions: 4 }, (ssc) => {
      const changes = ${route.source}
        .map((record) => (pass("read", record), [record, 1]))
        .mapWithState((_, one, state) => state.update((state.getOption() ?? 0) + one), { name: "counts" })
        .changes();
      const counts = changes.map(([record, count]) => [record, new Count(record, count)]);
      ${route.sink};
      changes.foreachPartition((pairs) => pairs.forEach(([record]) => pass("written", record)));
      changes.foreachRDD((rdd) => rdd.foreach(([record]) => pass("commit", record)));
    });`;
}

/** Runs the routes side by side through every fault. No record may be lost or doubled, in state or in a sink. */
export async function checkContract(cluster: Cluster, routes: readonly Route[]): Promise<void> {
  const gates = cluster.path("gates");
  const gateOf = (round: number) => `${faults[round]!.gate}-${round}-last`;
  mkdirSync(gates);
  for (const round of faults.keys()) writeFileSync(join(gates, gateOf(round)), "");
  await Promise.all(
    routes.map((route) => {
      writeFileSync(cluster.path(`${route.name}.mjs`), jobText(route, gates));
      return cluster.millrace("submit", `${route.name}.mjs`);
    }),
  );
  const arrivals = (round: number, { name }: Route) =>
    readdirSync(gates).flatMap((file) =>
      file.startsWith(`${gateOf(round)}@${name}@`) ? Number(file.split("@")[2]) : [],
    );
  const delivers = (round: number, route: Route) =>
    cluster
      .jobReaches(route.name, () => true)
      .then(() =>
        until(`${route.name} writes round ${round}`, async () => {
          const seen = new Set((await route.written()).map(([record]) => record));
          return rounds[round]!.every((record) => seen.has(record));
        }),
      );

  for (const [round, { fault }] of faults.entries()) {
    for (const route of routes) await route.feed(rounds[round]!, round);
    for (const route of routes) await cluster.jobReaches(route.name, () => arrivals(round, route).length > 0);
    const gated = cluster.executors.filter(({ pid }) => routes.some((route) => arrivals(round, route).includes(pid)));
    if (fault === "kill the driver") await cluster.driver.kill();
    else if (fault === "kill the executor") await Promise.all(gated.map((executor) => executor.kill()));
    else for (const executor of gated) executor.signal("SIGSTOP");
    rmSync(join(gates, gateOf(round)));
    if (fault === "kill the driver") await cluster.startDriver().prints(/Leading/);
    else await Promise.all(gated.map(() => cluster.addExecutor()));

    if (fault !== "freeze the executor") continue;
    for (const route of routes) await delivers(round, route);
    for (const executor of gated) executor.signal("SIGCONT");
    for (const executor of gated) await executor.prints(/Joined the driver[^]*Joined the driver/);
  }

  const expected = rounds
    .flat()
    .map((record) => `${record}=1`)
    .sort();
  const shown = (pairs: [string, number][]) => pairs.map(([record, count]) => `${record}=${count}`).sort();
  for (const route of routes) await route.feed(rounds.at(-1)!, faults.length);
  for (const route of routes) await delivers(faults.length, route);
  await Promise.all(
    routes.map(async (route) => {
      await cluster.millrace("stop", route.name);
      expect(shown(await route.written()), `the sink of ${route.name}`).toEqual(expected);
      expect(shown(await committedState(cluster, route.name, "counts")), `the state of ${route.name}`).toEqual(
        expected,
      );
    }),
  );
}

/** The lines of every batch that a file sink shows in a folder, oldest first. Each must be complete. */
export function savedLines(folder: string): string[] {
  const batches = existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
  return batches.sort().flatMap((batch) => {
    const files = readdirSync(join(folder, batch)).sort();
    if (!files.includes("_SUCCESS")) throw new Error(`${batch} is shown before it is complete.`);
    const parts = files.filter((name) => name.startsWith("part-"));
    return parts.flatMap((part) =>
      readFileSync(join(folder, batch, part), "utf8")
        .split("\n")
        .slice(0, -1),
    );
  });
}

export function asText(records: readonly string[]): string {
  return records.map((record) => `${record}\n`).join("");
}
