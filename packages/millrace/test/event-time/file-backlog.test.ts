import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, it, vi } from "vitest";
import { ScratchFolder } from "../../../connectors/test/scratch-folder.js";
import { hours, tumbling } from "../../src/index.js";
import { Rig } from "../rig.js";

// A real batch takes 8 MiB or more. This makes a few megabytes a backlog of many batches.
const BUDGET_BYTES = vi.hoisted(() => 128 * 1024);
vi.mock("../../../driver/src/planner/backpressure.js", async (original) => ({
  ...(await original()),
  Backpressure: class {
    budgetBytes = BUDGET_BYTES;
    observe() {}
  },
}));

/** The lines of one day: `count` of them at even steps, each of about 100 bytes. */
function dayOf(day: number, count: number): string {
  const times = Array.from({ length: count }, (_, at) => hours(24) * day + Math.floor((hours(24) * at) / count));
  return times.map((time) => `${time} ${createHash("md5").update(`${time}`).digest("hex").padEnd(88)}\n`).join("");
}

const cases = [
  { name: "daily files", days: 20, servers: 1, lines: 1440 },
  { name: "daily gzip files", days: 20, servers: 1, lines: 1440, gzip: true },
  { name: "daily files, with a restart at every batch", days: 12, servers: 1, lines: 1440, restarts: true },
  { name: "daily files, with a maxRate", days: 12, servers: 1, lines: 1440, maxRate: 300 },
  { name: "the gzip files of twenty servers", days: 2, servers: 20, lines: 720, gzip: true },
];

it.each(cases)("has no late record and few open windows, with dates on disk out of order: $name", async (each) => {
  const { days, servers, lines, gzip, restarts, maxRate } = each;
  const folder = new ScratchFolder();
  for (let day = 0; day < days; day++) {
    const text = dayOf(day, lines);
    for (let server = 0; server < servers; server++) {
      const year = 2020 - ((day * 7 + server) % 13);
      folder.writeOld(`server${server}-day${day}.log${gzip ? ".gz" : ""}`, gzip ? gzipSync(text) : text, year);
    }
  }
  const rig = new Rig({ batchInterval: 1000, partitions: 2 });
  rig.now = hours(24 * days);
  const job = (ssc) =>
    ssc
      .textFileStream(folder.root, { maxRate })
      .withEventTime((line) => parseInt(line))
      .map(() => ["lines", 1])
      .windowBy(tumbling(hours(1)))
      .count();
  const emitted = [];
  const batches = Math.ceil((days * servers * lines * 100) / BUDGET_BYTES);
  while (!rig.summaries.at(-1)?.drained && rig.summaries.length < 10 * batches) {
    emitted.push(...(await rig.run(restarts ? 1 : batches + 3, job)));
  }
  emitted.push(...(await rig.run(1, job, true)));

  const counts = emitted.flatMap(([, results]) => results.map(([, { start, value }]) => [start / hours(1), value]));
  expect(counts).toEqual(Array.from({ length: days * 24 }, (_, hour) => [hour, (servers * lines) / 24]));
  const operators = rig.summaries.flatMap(({ eventTime }) => eventTime);
  expect(operators.filter(({ lateRecords }) => lateRecords > 0)).toEqual([]);
  // The first piece of each file opens a few windows, and a batch covers about a day.
  expect(Math.max(...operators.map(({ windows }) => windows))).toBeLessThan((days * 24) / 3);
});
