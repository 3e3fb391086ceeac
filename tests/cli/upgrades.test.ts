import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { command } from "../../chaos/watched-redis.js";
import { Cluster } from "../support/cluster.js";
import { publish } from "../support/fixtures.js";
import { until } from "../support/processes.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await Cluster.start({ executors: 2 });
});
afterAll(() => cluster.close());

/** Counts words. The word "hold" keeps its batch from being committed for as long as the file `gate` exists. */
function jobFile({
  name = "words",
  options = "partitions: 4",
  operator = "counts",
  weight = 1,
  top = "",
  inside = "",
}) {
  const source = `import { existsSync, readFileSync, writeFileSync } from "node:fs";
    import { setTimeout } from "node:timers/promises";
    import { defineJob } from "millrace";
    const role = readFileSync("/proc/self/cmdline", "utf8").split("\\0")[2];
    ${top}
    export default defineJob({ name: "${name}", batchInterval: 400, ${options} }, (ssc) => {
      const words = ssc.textFileStream("${name}");
      const lines = ssc.variable("lines", 0);
      words.map((word) => [word, ${weight}])
        .updateStateByKey((ones, count = 0) => ones.reduce((a, b) => a + b, count), { name: "${operator}", skipIdle: true })
        .print(0);
      words.window(3_600_000).foreachRDD(async (rdd) => console.log("${name}", lines.value, "window", await rdd.count()));
      words.foreachRDD(async (rdd) => {
        const all = await rdd.collect();
        lines.value += all.length;
        if (all.includes("hold")) writeFileSync("held", "");
        while (all.includes("hold") && existsSync("gate")) await setTimeout(10);
      });
      ${inside}
    });`;
  return publish(cluster.path("job.mjs"), source);
}

const attempt = (...args: string[]) => cluster.spawn(args).exited;
const counts = async (job: string, operator: string, ...flags: string[]) =>
  Object.fromEntries(await cluster.exportState(job, operator, ...flags));

it("replaces a running job, and leaves it running if the replacement does not load or fit", async () => {
  publish(cluster.path("words/1"), "a\nb\na\n");
  await cluster.millrace("submit", jobFile({}), "--replace");
  await cluster.jobReaches("words", (job) => job.records === 3);

  const refusals: [object, RegExp][] = [
    [{ top: `if (role === "driver") throw new Error("not here");` }, /threw while loading:\nError: not here/],
    [{ top: `if (role === "executor") process.exit(3);` }, /Executor \w+ cannot load the new code.*exit\(3\)/],
    [{ inside: `if (role === "executor") words.print();` }, /built different graphs/],
    [{ operator: "totals" }, /`--rename counts=totals`, or delete it with `--drop-state counts`/],
  ];
  for (const [change, message] of refusals) {
    const { code, stderr } = await attempt("submit", jobFile({ weight: 100, ...change }), "--replace");
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).toContain("The job was not replaced");
  }
  // Its totals would have started anew with another run.
  expect(await cluster.job("words")).toMatchObject({ state: "running", records: 3 });

  // This one loads everywhere, and fails only once the old code has stopped.
  const inside = `ssc.stream({ kind: "closed", open() { throw new Error("no entry"); }, read: () => [] }).print();`;
  const late = await attempt("submit", jobFile({ options: "partitions: 9", weight: 100, inside }), "--replace");
  expect(late).toMatchObject({ code: 1, stderr: expect.stringMatching(/no entry[^]*was not replaced/) });
  publish(cluster.path("words/2"), "b\n");
  await cluster.jobReaches("words", (job) => job.records === 1);

  const changed = jobFile({ options: "partitions: 7", operator: "totals", weight: 10 });
  const flags = ["--replace", "--rename", "counts=totals", "--batch-interval", "600ms"];
  expect(await cluster.millrace("submit", changed, ...flags)).toMatch(/^Replaced "words" after batch \d+\.\n$/);
  publish(cluster.path("words/3"), "a\nc\n");
  await cluster.driver.prints(/words 6 window 6/);
  expect(await counts("words", "totals")).toEqual({ a: 12, b: 2, c: 10 });
  expect((await cluster.members()).map(({ shards }) => shards).sort()).toEqual([3, 4]);
});

it("gets a key from the executor that has it, and never what is not committed", async () => {
  const get = (...args: string[]) => cluster.millrace("state", "get", "words", "totals", ...args);
  publish(cluster.path("gate"), "");
  publish(cluster.path("words/4"), "a\nhold\n");
  await until("the batch waits for its commit", () => existsSync(cluster.path("held")));

  // With its blobs out of reach, only an executor's memory can answer.
  const blobs = "millrace:{words}:blobs";
  await command(cluster.redis!, "rename", blobs, "hidden");
  expect(await until("an executor answers in time", () => get("a").catch(() => {}))).toBe("12\n");
  await command(cluster.redis!, "rename", "hidden", blobs);
  expect(await attempt("state", "get", "words", "totals", "hold")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/"totals" has no key "hold" at batch \d+/),
  });

  rmSync(cluster.path("gate"));
  await cluster.millrace("stop", "words");
  const { batch } = (await cluster.job("words"))!;
  expect(JSON.parse(await get("a", "--json"))).toEqual({ batch, key: "a", found: true, value: 22 });
});

it("imports through the driver, whole or not at all, and only into a job that is not running", async () => {
  const good = '{"key":"a","value":1000}\n'.repeat(100_000);
  const load = (content: string) =>
    attempt("state", "import", "words", "totals", publish(cluster.path("keys"), content));
  expect(await load(`${good}oops\n`)).toMatchObject({ code: 1, stderr: expect.stringContaining("Line 100001 of") });
  expect(await counts("words", "totals")).toMatchObject({ a: 22 });
  expect(await load(good.slice(0, 25))).toMatchObject({
    code: 0,
    stdout: 'Imported 1 key into "totals" of "words".\n',
  });

  await cluster.millrace("start", "words");
  expect(await load(good)).toMatchObject({ code: 1, stderr: expect.stringContaining("is running. Stop it first") });
  publish(cluster.path("words/5"), "a\n");
  await cluster.jobReaches("words", (job) => job.records === 1);
  await cluster.millrace("stop", "words");
  expect(await counts("words", "totals")).toEqual({ a: 1010, b: 2, c: 10, hold: 10 });
});

it("commits what a socket has delivered before it swaps the socket for another source", async () => {
  const server = createServer((socket) => socket.on("error", () => {}).write("a\na\n")).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const job = (source: string) =>
    publish(
      cluster.path("job.mjs"),
      `import { defineJob, hours } from "millrace";
      export default defineJob({ name: "socket", batchInterval: hours(1_000_000), partitions: 1 }, (ssc) =>
        ssc.${source}.countByValue().updateStateByKey(([count], sum = 0) => sum + count, { name: "n" }).print(0));`,
    );
  await cluster.millrace("submit", job(`socketTextStream("127.0.0.1", ${server.address().port})`));
  const named = async () => String(await command(cluster.redis!, "hvals", "millrace:{socket}:named"));
  await until("the lines are in the journal", async () => (await named()).includes("journal"));
  expect(await cluster.millrace("submit", job("queueStream([])"), "--replace")).toContain("after batch 1.");
  expect(await counts("socket", "n")).toEqual({ a: 2 });
});

it("upgrades a job under `run`, and moves it from its folder to Redis with nothing read twice", async () => {
  const folder = ["--checkpoint", "state"];
  const run = (change: object, ...flags: string[]) =>
    attempt("run", jobFile({ name: "moved", ...change }), ...folder, "--until-idle", "--executors", "1", ...flags);
  publish(cluster.path("moved/1"), "a\nb\na\n");
  expect(await run({})).toMatchObject({ code: 0 });
  const changed = { operator: "totals", options: "partitions: 3" };
  expect(await run(changed)).toMatchObject({ code: 1, stderr: expect.stringContaining("--rename counts=totals") });
  expect(await run(changed, "--rename", "counts=totals")).toMatchObject({ code: 0 });

  const file = publish(cluster.path("moved.jsonl"), await cluster.millrace("state", "export", "moved", ...folder));
  expect(await cluster.millrace("state", "import", "moved", file)).toMatch(/^Imported "moved" at batch \d+/);
  publish(cluster.path("moved/2"), "b\n");
  await cluster.millrace("start", "moved");
  await cluster.driver.prints(/moved 4 window 4/);
  expect(await counts("moved", "totals", "--checkpoint", cluster.checkpoint)).toEqual({ a: 2, b: 2 });
});

it("migrates the state of a running job once, and exports and imports it with its version", async () => {
  const job = (options: string) =>
    publish(
      cluster.path("versions.mjs"),
      `import { defineJob } from "millrace";
      export default defineJob({ name: "versions", batchInterval: 400, partitions: 4 }, (ssc) => {
        ssc.textFileStream("versions").map((word) => [word, 1])
          .updateStateByKey((ones, count = 0) => count + ones.length, { name: "n", ${options} }).print(0);
      });`,
    );
  publish(cluster.path("versions/1"), "a\nb\na\n");
  await cluster.millrace("submit", job(""));
  await cluster.jobReaches("versions", ({ records }) => records === 3);
  const first = publish(cluster.path("first.jsonl"), await cluster.millrace("state", "export", "versions", "n"));

  for (const [options, message] of [
    ["version: 2", /has version 1, and the code has version 2[^]*not replaced/],
    ["version: 2, migrate: (n) => n.no.such", /migrate of updateStateByKey .* failed on the key[^]*not replaced/],
  ] as const) {
    expect(await attempt("submit", job(options), "--replace")).toMatchObject({
      stderr: expect.stringMatching(message),
    });
  }
  await cluster.millrace("submit", job("version: 2, migrate: (n) => n * 10"), "--replace");
  publish(cluster.path("versions/2"), "a\n");
  await cluster.jobReaches("versions", ({ records }) => records === 1);
  await cluster.millrace("stop", "versions");
  const second = publish(cluster.path("second.jsonl"), await cluster.millrace("state", "export", "versions", "n"));
  expect(await counts("versions", "n")).toEqual({ a: 21, b: 10 });

  const load = (...args: string[]) => attempt("state", "import", "versions", "n", ...args);
  expect((await load(first)).stderr).toMatch(/has version 2, and the file's keys have version 1/);
  expect((await load(second)).code).toBe(0);
  expect((await load(first, "--clear")).code).toBe(0);
  await cluster.millrace("start", "versions");
  expect(await counts("versions", "n")).toEqual({ a: 20, b: 10 });
});

it("counts and writes once, though an edit swaps unnamed sources and a fix adds a sink in front", async () => {
  const file = (inputs: string, outputs: string, bug = "") =>
    publish(
      cluster.path("edited.mjs"),
      `import { defineJob } from "millrace";
      export default defineJob({ name: "edited", batchInterval: 100, partitions: 2 }, (ssc) => {
        const lines = ssc.textFileStream("edited/${inputs[0]}").union(ssc.textFileStream("edited/${inputs[1]}"));
        lines.map((line) => [line, 1]).updateStateByKey((ones, n = 0) => n + ones.length, { name: "n" }).print(0);
        ${outputs
          .split("")
          .map((name) => `lines.saveAsTextFiles("edited/${name}/out");`)
          .join("")}
        lines.foreachRDD(async (rdd) => { if ((await rdd.collect()).includes("${bug}")) throw new Error("a bug"); });
      });`,
    );
  const written = (name: string) =>
    (readdirSync(cluster.path("edited", name), { recursive: true }) as string[])
      .filter((path) => path.includes("part-"))
      .flatMap((path) =>
        readFileSync(cluster.path("edited", name, path), "utf8")
          .split("\n")
          .slice(0, -1),
      )
      .sort();
  for (const name of "ab") publish(cluster.path("edited", name, "1"), `${name}\n`);
  await cluster.millrace("submit", file("ab", "x"));
  await cluster.jobReaches("edited", (job) => job.records === 2);
  await cluster.millrace("submit", file("ba", "x", "c"), "--replace");
  publish(cluster.path("edited/a/2"), "c\n");
  await cluster.jobReaches("edited", (job) => job.state === "failed");

  await cluster.millrace("submit", file("ab", "yx"), "--replace");
  await cluster.jobReaches("edited", (job) => job.state === "running" && job.records >= 1);
  await cluster.millrace("stop", "edited");
  expect(await counts("edited", "n")).toEqual({ a: 1, b: 1, c: 1 });
  expect([written("x"), written("y")]).toEqual([["a", "b", "c"], ["c"]]);
});
