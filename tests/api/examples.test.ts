import { expect, it } from "vitest";
import { example, printedBatches, publish, useCluster } from "../support/fixtures.js";
import { until } from "../support/processes.js";

const request = (client: string, endpoint: string, bytes = 100) =>
  `${client} - - [10/Oct/2024:13:55:36 +0000] "GET ${endpoint} HTTP/1.1" 200 ${bytes}\n`;
const params = (...pairs: string[]) => pairs.flatMap((pair) => ["--param", pair]);

it("sessions reports a client's session when it times out, and then starts a new one", async () => {
  const cluster = await useCluster({ executors: 2 });
  const lines = [request("10.0.0.1", "/"), request("10.0.0.2", "/faq", 7), "noise\n", request("10.0.0.1", "/cart")];
  publish(cluster.path("logs/1.log"), lines.join(""));
  await cluster.millrace("submit", example("sessions"), ...params("input=logs", "timeoutSeconds=0.5"));
  const { driver } = cluster;
  const closed = async (count: number) => {
    await driver.prints(new RegExp(`(\\{"client".*\\}\\n){${count}}`));
    return driver.stdout.match(/^\{.*/gm)!.map((line) => JSON.parse(line));
  };

  expect((await closed(2)).toSorted((a, b) => a.client.localeCompare(b.client))).toEqual([
    { client: "10.0.0.1", requests: 2, bytes: 200, entry: "/", exit: "/cart" },
    { client: "10.0.0.2", requests: 1, bytes: 7, entry: "/faq", exit: "/faq" },
  ]);
  publish(cluster.path("logs/2.log"), request("10.0.0.1", "/again"));
  expect((await closed(3)).slice(2)).toEqual([
    { client: "10.0.0.1", requests: 1, bytes: 100, entry: "/again", exit: "/again" },
  ]);
});

it("trending-endpoints shows the top of each window that holds the requests, though an executor dies", async () => {
  const cluster = await useCluster({ executors: 2 });
  const endpoints = ["/b", "/a?page=1", "/c", "/a", "/b", "/a?page=2"];
  publish(cluster.path("logs/1.log"), endpoints.map((endpoint) => request("10.0.0.1", endpoint)).join(""));
  const flags = params("input=logs", "windowSeconds=3", "slideSeconds=1", "top=2");
  await cluster.millrace("submit", example("trending-endpoints"), ...flags);
  const { driver } = cluster;
  await driver.prints(/\(\/a,3\)/);
  await cluster.executors[0]!.kill();

  const shown = await until("the requests have left the window", () => {
    const batches = printedBatches(driver.stdout);
    return batches.at(-1)?.lines.length === 0 ? batches.filter(({ lines }) => lines.length > 0) : undefined;
  });
  const first = shown[0]!.time;
  expect(shown).toEqual([0, 1000, 2000].map((later) => ({ time: first + later, lines: ["(/a,3)", "(/b,2)"] })));
});
