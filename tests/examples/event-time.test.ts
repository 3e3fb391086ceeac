// The examples of event time, each run whole in this process. A last record, well after the others, closes their windows.
import { start } from "millrace";
import { expect, it, onTestFinished, vi } from "vitest";
import dailyTotals from "../../examples/daily-totals.js";
import requestsPerMinute from "../../examples/requests-per-minute.js";
import silentDevices from "../../examples/silent-devices.js";
import unpaidOrders from "../../examples/unpaid-orders.js";
import visitorSessions from "../../examples/visitor-sessions.js";
import { publish, useSandbox } from "../support/fixtures.js";
import { until } from "../support/processes.js";

/** Gives a function that adds a file to each of the job's folders, runs the job, and returns what it printed. */
function useExample(job) {
  const sandbox = useSandbox();
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  let runs = 0;
  return async (inputs: Record<string, unknown[]>) => {
    log.mockClear();
    runs++;
    for (const [folder, records] of Object.entries(inputs)) {
      const lines = records.map((record) => (typeof record === "string" ? record : JSON.stringify(record)));
      publish(sandbox.path(`${folder}/${runs}.log`), `${lines.join("\n")}\n`);
    }
    const params = Object.fromEntries(Object.keys(inputs).map((folder) => [folder, sandbox.path(folder)]));
    const run = await start(job, { checkpoint: sandbox.path("state"), params, logLevel: "silent" });
    await until("the job's output", () => log.mock.calls.length > 0).finally(() => run.stop());
    return log.mock.calls.map(([line]) => JSON.parse(line));
  };
}

const at = (time: string) => `2025-03-01T${time}.000Z`;
const request = (time: string, { client = "10.0.0.1", page = "/", status = 200 } = {}) =>
  `${client} - - [01/Mar/2025:${time} +0000] "GET ${page} HTTP/1.1" ${status} 512`;

it("counts requests and server errors in the minute that the log gives", async () => {
  const input = [
    request("10:00:00"),
    request("10:01:00", { status: 404 }),
    "not a request",
    request("10:00:59", { status: 503 }),
    request("10:03:00"),
  ];
  expect(await useExample(requestsPerMinute)({ input })).toEqual([
    { minute: at("10:00:00"), requests: 2, errors: 1 },
    { minute: at("10:01:00"), requests: 1, errors: 0 },
  ]);
});

it("ends a visit at a pause of more than half an hour", async () => {
  const input = [
    request("10:30:00", { page: "/pricing" }),
    request("10:00:00", { page: "/home" }),
    request("11:00:01", { page: "/docs" }),
    request("12:00:00", { client: "10.0.0.2" }),
  ];
  expect(await useExample(visitorSessions)({ input })).toEqual([
    { client: "10.0.0.1", from: at("10:00:00"), to: at("10:30:00"), pages: ["/home", "/pricing"] },
    { client: "10.0.0.1", from: at("11:00:01"), to: at("11:00:01"), pages: ["/docs"] },
  ]);
});

it("reports the orders whose 15 minutes have passed without a payment", async () => {
  const event = (order: string, time: string) => ({ order, at: at(time) });
  const unpaid = await useExample(unpaidOrders)({
    orders: [...["just in time", "too slow", "never"].map((id) => event(id, "10:00:00")), event("new", "10:20:00")],
    payments: [event("just in time", "10:15:00"), event("too slow", "10:15:01"), event("unknown", "10:20:00")],
  });
  expect(unpaid.map(({ order }) => order).sort()).toEqual(["never", "too slow"]);
});

it("totals a local day of 23 hours, and corrects it for a sale that comes the next day", async () => {
  const run = useExample(dailyTotals);
  const sale = (cents: number, time: string) => ({ shop: "north", cents, at: `2025-03-${time}Z` });
  const input = [sale(1, "29T22:59:59"), sale(2, "29T23:00:00"), sale(4, "30T21:59:59"), sale(8, "30T22:10:00")];
  expect(await run({ input })).toEqual([
    { day: "2025-03-29", shop: "north", cents: 1, closed: true },
    { day: "2025-03-30", shop: "north", cents: 6, closed: true },
    { day: "2025-03-31", shop: "north", cents: 8, closed: false },
  ]);
  expect(await run({ input: [sale(16, "30T12:00:00")] })).toEqual([
    { day: "2025-03-30", shop: "north", cents: 22, closed: true },
  ]);
});

it("reports a silence and its end, whatever the order of the heartbeats", async () => {
  const beats = (device: string, ...times: string[]) => times.map((time) => ({ device, at: at(time) }));
  const input = [...beats("pump", "10:09:00", "10:00:00"), ...beats("fan", "10:00:00", "10:10:00", "10:05:00")];
  expect(await useExample(silentDevices)({ input })).toEqual([
    { device: "pump", silentSince: at("10:00:00") },
    { device: "pump", backAt: at("10:09:00") },
  ]);
});
