import { readFileSync } from "node:fs";
import { credentials, makeClientConstructor, status } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { JobView } from "../../packages/runtime/src/views.js";
import { limits } from "../../packages/shared/src/index.js";
import { Cluster } from "../support/cluster.js";
import { publish } from "../support/fixtures.js";
import { until, type TestProcess } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";
import { launchBrowser } from "./browser.js";

// The tests share one cluster and one page, and each goes on from where the one before it left them.

const MARKUP = "<img/src=x/onerror=alert(1)><b>bold</b>";
const JOB = `import { defineJob } from "millrace";
export default defineJob({ name: "words", batchInterval: 100, partitions: 8, onRecordError: "skip" }, (ssc) => {
  ssc.textFileStream("in")
    .flatMap((line) => line.split(" "))
    .map(function inspect(word) {
      if (word.startsWith("bad")) throw new RangeError("cannot take " + word);
      if (word === "flood") for (let line = 0; line < 200_000; line++) console.log("flood %s", "-".repeat(90));
      if (word.startsWith("say")) console.error("heard " + word);
      return [word, 1];
    })
    .transform((rdd) => rdd.filter(() => true))
    .updateStateByKey((ones, count = 0) => {
      if (count === 2 && ones.length === 7) throw new Error("too many");
      return count + ones.length;
    }, { name: "counts", skipIdle: true })
    .changes()
    .foreachRDD(async (rdd) => (await rdd.collect()).forEach(([word, count]) => console.log(word + "=" + count)));
});`;

let cluster: Cluster;
let browser: Browser;
let page: Page;
let standby: TestProcess;
let follower: TestProcess;
let token: string;
const origins = { driver: "", standby: "", executor: "" };
const addresses = { standby: "", drivers: "" };
const complaints: string[] = [];
let files = 0;

const feed = (line: string) => publish(cluster.path(`in/${++files}.txt`), `${line}\n`);
const linkOf = async (process: TestProcess) => (await process.prints(/"url":"(.*?)"/))[1]!;
const get = (url: string) => fetch(url, { headers: { authorization: `Bearer ${token}` } });
const statusOf = async (url: string) => (await fetch(url)).status;
const view = async () => (await (await get(`${origins.driver}/api/job?job=words`)).json()) as JobView;
const card = (name: string) => page.getByRole("region", { name });
const shows = (name: string, text: string | RegExp) => card(name).getByText(text).first().waitFor();
const logLines = ({ stderr }: TestProcess) =>
  stderr.split("\n").flatMap((line) => (line.startsWith('{"level"') && line.endsWith("}") ? JSON.parse(line) : []));

async function metrics(origin: string): Promise<Record<string, number>> {
  const lines = (await (await get(`${origin}/metrics`)).text()).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => [line.replace(/ \S+$/, ""), Number(line.split(" ").at(-1))]));
}

/** The client is made from gRPC's own definition of the service, and has no token. */
const healthClient = (address: string): any =>
  new (makeClientConstructor(healthService, "Health"))(address, credentials.createInsecure(), {
    "grpc.enable_http_proxy": 0,
  });

function health(address: string, service: string): Promise<string | number> {
  const client = healthClient(address);
  return new Promise<string | number>((resolve) =>
    client.check({ service }, (error, reply) => resolve(error?.code ?? reply.status)),
  ).finally(() => client.close());
}

beforeAll(async () => {
  // Once this driver has ended, nothing else may take its port.
  const driverFlags = ["--log-level", "debug", "--ui", `127.0.0.1:${await freePort()}`];
  cluster = await Cluster.start({ executors: 0, driverFlags });
  addresses.standby = `127.0.0.1:${await freePort()}`;
  addresses.drivers = `${cluster.address},${addresses.standby}`;
  standby = cluster.spawn(["driver", "--checkpoint", cluster.checkpoint, "--listen", addresses.standby]);
  browser = await launchBrowser();
  page = await browser.newPage({ viewport: { width: 1440, height: 900 }, colorScheme: "light" });
  page.setDefaultTimeout(60_000);
  token = readFileSync(cluster.path("config/millrace/token"), "utf8").trim();
  origins.driver = new URL(await linkOf(cluster.driver)).origin;
  origins.standby = new URL(await linkOf(standby)).origin;
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => /Content.Security|Trusted/i.test(message.text()) && complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith("http://127.0.0.1:") || complaints.push(request.url()));
});

afterAll(async () => {
  await browser?.close();
  await cluster?.close();
});

test("without the token, only the probes answer, and they tell the leader from a standby", async () => {
  expect(await statusOf(`${origins.driver}/healthz`)).toBe(200);
  expect(await statusOf(`${origins.driver}/readyz`)).toBe(200);
  expect(await statusOf(`${origins.standby}/healthz`)).toBe(200);
  expect(await statusOf(`${origins.standby}/readyz`)).toBe(503);
  expect(await health(cluster.address, "millrace.Control")).toBe("SERVING");
  expect(await health(addresses.standby, "")).toBe("SERVING");
  expect(await health(addresses.standby, "millrace.Control")).toBe("NOT_SERVING");
  expect(await health(cluster.address, "other")).toBe(status.NOT_FOUND);

  const pass = new URL(await linkOf(cluster.driver)).searchParams.get("pass");
  const cookie = `millrace-${new URL(origins.driver).port}`;
  const wrong = [{}, { authorization: `Bearer ${pass}` }, { cookie: `${cookie}=${pass}` }] as Record<string, string>[];
  const routes = ["cluster", "job", "history", "log", "key"].map((name) => `/api/${name}?job=words`);
  for (const path of ["/", "/app.js", "/metrics", "/nothing", "/login", "/login?pass=1.x", ...routes]) {
    for (const headers of wrong) expect((await fetch(origins.driver + path, { headers })).status, path).toBe(401);
  }
  expect((await get(`${origins.driver}/..%2fcli.js`)).status).toBe(404);
  expect(await (await get(`${origins.driver}/api/job?job=../x`)).text()).toContain("cannot be a job's name");
  expect(cluster.driver.stderr).not.toContain(token);
});

test("a browser signs in with the token or a link, and is told what to do first", async () => {
  await page.goto(origins.standby);
  await page.getByLabel("Token").fill("wrong");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").waitFor();
  await page.getByLabel("Token").fill(token);
  await page.keyboard.press("Enter");
  await page.getByText("This driver is a standby").waitFor();

  const response = await page.goto((await cluster.millrace("dashboard")).trim());
  await page.getByText("No jobs yet").waitFor();
  expect(page.url()).toBe(`${origins.driver}/`);
  expect(response!.headers()["content-security-policy"]).toMatch(/^default-src 'none'.*script-src 'self';/);
  expect(await page.evaluate("document.cookie")).toBe("");
  expect(JSON.stringify(await page.context().cookies())).not.toContain(token);
});

test("submit --follow shows what the job writes on the driver and on executors", async () => {
  feed(`a b a say${MARKUP} bad${MARKUP} ${MARKUP}`);
  follower = cluster.spawn(["submit", publish(cluster.path("job.js"), JOB), "--follow", "--driver", addresses.drivers]);
  await page.getByText("The job is waiting.").waitFor();
  await shows("Shards", "No executor yet");

  const flags = ["--driver", addresses.drivers, "--log-level", "debug", "--ui", "127.0.0.1:0"];
  const [executor] = await Promise.all([cluster.addExecutor(...flags), cluster.addExecutor(...flags)]);
  origins.executor = await linkOf(executor);
  await follower.prints(/^a=2$/m);
  const [, id] = await follower.prints(/^\[(\w+)\] heard say<img/m);
  expect((await cluster.members()).map((member) => member.id)).toContain(id);
  expect(follower.stdout).not.toContain("heard");
  await follower.prints(/^millrace: Skipped 1 records/m);
  expect(await cluster.millrace("logs", "words")).toMatch(/^a=2$/m);
  expect(await cluster.spawn(["logs", "other"]).exited).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`no job "other"`),
  });
});

test("logs carry the job, the batch and the executor, and a batch's phases add up", async () => {
  const { job, batch, phases, durationMs } = logLines(cluster.driver).find(({ msg }) => msg === "Committed");
  expect({ job, batch }).toEqual({ job: "words", batch: 1 });
  expect(Object.keys(phases).filter((phase) => !(phases[phase] > 0))).toEqual([]);
  expect(Object.values<number>(phases).reduce((a, b) => a + b)).toBeCloseTo(durationMs);
  for (const executor of cluster.executors) {
    await executor.prints(/"Computed"/);
    const lines = logLines(executor);
    const { executor: id } = lines.find(({ msg }) => msg.startsWith("Joined"));
    expect(lines.find(({ msg }) => msg === "Computed")).toMatchObject({ job, executor: id, batch: expect.any(Number) });
  }
});

test("status and the metrics agree with the input", async () => {
  await until("both executors own shards", async () => {
    const { executors } = await view();
    return executors.every(({ shards, stateBytes }) => shards.length === 4 && stateBytes > 0) && executors.length === 2;
  });
  const job = JSON.parse(await cluster.millrace("status", "words", "--json")) as JobView;
  expect(job).toMatchObject({ state: "running", keys: 4, records: 1, intervalMs: 100, operators: ["counts"] });
  expect(job.executors[0]!.keys + job.executors[1]!.keys).toBe(4);
  expect(job.recentBatch!.stages).toMatchObject([
    { operators: ["textFileStream", "flatMap", "map", "filter"], feeds: [{ stage: 1, local: false }], tasks: 1 },
    { operators: ["counts (updateStateByKey)", "foreachRDD"], feeds: [], tasks: 8 },
  ]);
  expect(job.recentBatch!.stages.every(({ ms }) => ms > 0 && ms < job.recentBatch!.durationMs)).toBe(true);
  expect(await cluster.millrace("status", "words")).toMatch(/words, running[^]*4 keys[^]*SHARDS[^]*at inspect \(/);

  const found = await metrics(origins.driver);
  const batches = found['millrace_batches_total{job_name="words"}']!;
  expect(batches).toBeGreaterThanOrEqual(job.batch);
  expect(found).toMatchObject({
    millrace_driver_leading: 1,
    millrace_executors: 2,
    'millrace_job_state{job_name="words",state="running"}': 1,
    'millrace_job_state{job_name="words",state="failed"}': 0,
    'millrace_records_total{job_name="words"}': 1,
    'millrace_skipped_records_total{job_name="words"}': 1,
    'millrace_state_keys{job_name="words"}': 4,
    'millrace_batch_duration_seconds_count{job_name="words"}': batches,
    'millrace_batch_duration_seconds_bucket{job_name="words",le="+Inf"}': batches,
    [`millrace_owned_shards{job_name="words",executor="${job.executors[0]!.id}"}`]: 4,
  });
  expect(found["process_resident_memory_bytes"]).toBeGreaterThan(0);
  expect(await metrics(origins.standby)).toMatchObject({ millrace_driver_leading: 0 });

  const ofExecutor = await metrics(origins.executor);
  expect(ofExecutor).toMatchObject({ millrace_executor_joined: 1, millrace_executor_jobs: 1 });
  expect(ofExecutor["millrace_executor_state_bytes"]).toBeGreaterThan(0);
  expect(await statusOf(`${origins.executor}/metrics`)).toBe(401);
  expect(await statusOf(`${origins.executor}/readyz`)).toBe(200);
  expect(await health(job.executors[0]!.address, "millrace.Shuffle")).toBe("SERVING");

  expect(namesOf({ ...found, ...ofExecutor })).toEqual(documentedMetrics(false));
});

function namesOf(samples: object): Set<string> {
  const names = Object.keys(samples).map((name) => name.replace(/(_bucket|_sum|_count)?(\{.*)?$/, ""));
  return new Set(names.filter((name) => name.startsWith("millrace_")));
}

/** Only a job with event time has the metrics that are labelled by operator. */
function documentedMetrics(byOperator: boolean): Set<string> {
  const manual = readFileSync(new URL("../../docs/monitoring.md", import.meta.url), "utf8");
  const rows = [...manual.matchAll(/^\| `(millrace_\w+)` *\| (`operator`)?/gm)];
  return new Set(rows.filter(([, , label]) => Boolean(label) === byOperator).map(([, name]) => name!));
}

test("the dashboard shows the job, with keys, output and errors as text", async () => {
  await shows("State size", "4 keys");
  await shows("Batch time", "of the 100 ms interval");
  await shows("Stages", "updateStateByKey · foreachRDD");
  await shows("Shards", "Skew in keys");
  await shows("Output", `${MARKUP}=1`);
  await shows("Output", `heard say${MARKUP}`);
  await shows("Errors", /RangeError: cannot take bad<img.*\s+at inspect \(.*job\.js:6/);
  expect(await page.locator(".chart canvas").count()).toBe(5);
  const drawsViolet = `[...document.querySelector(".state canvas").getContext("2d").getImageData(0, 0, 600, 112).data]
    .join().includes("122,85,209,255")`;
  await until("the chart has a line", () => page.evaluate(drawsViolet));

  const lookUp = async (key: string) => {
    await page.getByRole("textbox", { name: "Key" }).fill(key);
    await page.keyboard.press("Enter");
    await shows("Key lookup", JSON.stringify(key));
    return card("Key lookup").locator(".answer pre, .empty strong").textContent();
  };
  expect(await lookUp("a")).toBe("2");
  expect(await lookUp(MARKUP)).toBe("1");
  expect(await lookUp("a&key=b")).toBe("No state for this key");
  expect(await page.locator("main img, main b:text-is('bold')").count()).toBe(0);
});

test("status, the metrics and the dashboard say what holds a watermark back", async ({ onTestFinished }) => {
  const job = `import { defineJob, minutes, tumbling } from "millrace";
export default defineJob({ name: "timed", batchInterval: 100, partitions: 2 }, (ssc) => {
  const timed = (name) => ssc.textFileStream(name).withEventTime((line) => line, { name }).map(() => ["all", 1]);
  timed("clicks").union(timed("views")).windowBy(tumbling(minutes(1)), { name: "minutes" }).count().print(0);
});`;
  const feedTimes = (file: string, ...times: string[]) =>
    publish(cluster.path(file), times.map((time) => `2020-01-01T${time}Z\n`).join(""));
  const operator = async () =>
    ((await (await get(`${origins.driver}/api/job?job=timed`)).json()) as JobView).watermarks[2];
  feedTimes("clicks/1.txt", "10:00:10", "10:05:00");
  feedTimes("views/1.txt", "10:02:30");
  await cluster.millrace("submit", publish(cluster.path("timed.ts"), job));
  onTestFinished(async () => {
    await cluster.millrace("stop", "timed");
    await cluster.millrace("rm", "timed");
  });
  await until("the first minute has closed", async () => (await operator())?.watermark);
  feedTimes("clicks/2.txt", "10:00:20");
  await until("a record is late", async () => (await operator())?.lateRecords);

  const shown = await cluster.millrace("status", "timed");
  expect(shown).toMatch(/Event time +clicks \(withEventTime\)\nWatermark +2020-01-01T10:05:00.000Z, \d+ days behind/);
  expect(shown.split("\n\n")[3]).toMatch(
    /^Operator +minutes .*\nWatermark +2020-01-01T10:02:30.000Z.*\nHeld by +"views" has had no record for .*idleAfter.*\nOpen +2 windows\nLate +1 record$/,
  );
  const labels = 'job_name="timed",operator="minutes"';
  expect(await metrics(origins.driver)).toMatchObject({
    [`millrace_watermark_timestamp_seconds{${labels}}`]: Date.parse("2020-01-01T10:02:30Z") / 1000,
    [`millrace_watermark_behind_seconds{${labels}}`]: expect.toSatisfy((seconds) => seconds > 365 * 86_400),
    [`millrace_watermark_held{${labels},reason="quiet",by="views"}`]: 1,
    [`millrace_open_windows{${labels}}`]: 2,
    [`millrace_timers{${labels}}`]: 0,
    [`millrace_late_records_total{${labels}}`]: 1,
  });
  const byOperator = Object.entries(await metrics(origins.driver)).filter(([name]) => name.includes("operator="));
  expect(namesOf(Object.fromEntries(byOperator))).toEqual(documentedMetrics(true));
  expect(JSON.parse(await cluster.millrace("state", "get", "timed", "minutes", "all")).slices).toEqual([
    [Date.parse("2020-01-01T10:02Z"), 1],
    [Date.parse("2020-01-01T10:05Z"), 1],
  ]);

  await page.getByRole("link", { name: "timed" }).click();
  await shows("Event time", '"views" has had no record');
  await shows("Event time", "2 windows");
  await page.getByRole("link", { name: "words" }).click();
  await card("Event time").waitFor({ state: "detached" });
});

test("the theme follows the system, until it is switched", async () => {
  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  await until("the page is dark", async () => (await background()) !== light);
  await page.getByRole("button", { name: "Use the light theme" }).click();
  await page.reload();
  await card("Stages").waitFor();
  expect(await background()).toBe(light);
});

test("a flood of logs reaches the executor's own output whole, the driver in part, and fails no batch", async () => {
  const { failedTries } = await view();
  feed("flood");
  await follower.prints(/^flood=1$/m);
  await follower.prints(/^\[\w+\] millrace: .* came too fast/m);
  const floodIn = (text: string) => text.split(`flood ${"-".repeat(90)}\n`).length - 1;
  await until("all is written", () => floodIn(cluster.executors.map(({ stdout }) => stdout).join("")) === 200_000);
  expect(floodIn(follower.stdout)).toBeGreaterThan(0);
  expect(floodIn(follower.stdout)).toBeLessThan(200_000);
  const { entries } = (await (await get(`${origins.driver}/api/log?job=words`)).json()) as { entries: unknown[] };
  expect(JSON.stringify(entries).length).toBeLessThan(limits.keptOutputBytes / 4);
  expect(await view()).toMatchObject({ state: "running", failedTries, executors: { length: 2 } });
});

test("the dashboard shows the shards of a dead executor move", async () => {
  const members = await cluster.members();
  const [kept, dead] = cluster.executors.map(({ pid }) => members.find((member) => member.pid === pid)!.id);
  await cluster.executors[1]!.kill();
  await shows("Shards", `4 shards moved from ${dead}, which is gone, to ${kept}`);
  expect(
    await page
      .getByRole("group", { name: `Executor ${kept}` })
      .locator(".tile")
      .count(),
  ).toBe(8);
  expect(await page.getByRole("group", { name: `Executor ${dead}` }).count()).toBe(0);
});

test("probes and a follower go on through a change of driver", async ({ onTestFinished }) => {
  const client = healthClient(addresses.standby);
  const heard: string[] = [];
  const watch = client.watch({ service: "millrace.Control" }).on("error", () => {});
  watch.on("data", (reply) => heard.push(reply.status));
  onTestFinished(() => void (watch.cancel(), client.close()));
  await until("the standby answers", () => heard.length > 0);

  // While the standby is frozen, the executor has no driver.
  standby.signal("SIGSTOP");
  cluster.driver.signal("SIGTERM");
  await until("the executor is not ready", async () => (await statusOf(`${origins.executor}/readyz`)) === 503);
  expect(await statusOf(`${origins.executor}/healthz`)).toBe(200);
  standby.signal("SIGCONT");
  await page.getByText("The driver does not answer.").waitFor();
  await until("the standby leads", () => heard.length > 1);
  expect(heard).toEqual(["NOT_SERVING", "SERVING"]);
  expect(await statusOf(`${origins.standby}/readyz`)).toBe(200);
  feed("after");
  await follower.prints(/^after=1$/m);
});

test("a failure ends the follower, and is shown with its stack", async () => {
  await page.goto(origins.standby);
  feed("a a a a a a a");
  expect(await follower.exited).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/error: Job "words" failed\.[^]*Error: too many\n\s+at .*job\.js:13/),
  });
  await page.getByText("The job has failed.").waitFor();
  await shows("Errors", "3 times");
  await shows("Errors", /Error: too many\s+at .*job\.js:13/);
  expect(complaints).toEqual([]);
});

test("Ctrl-C ends only the follower, and a job that stops ends the others without an error", async () => {
  const job = `import { defineJob } from "millrace";
    export default defineJob({ name: "other", batchInterval: 100 }, (ssc) => ssc.queueStream([["ready"]]).print());`;
  const command = (...args: string[]) => cluster.spawn([...args, "--driver", addresses.standby]);
  const submitter = command("submit", publish(cluster.path("other.js"), job), "--follow");
  await submitter.prints(/^ready$/m);
  const reader = command("logs", "other", "--follow");
  await reader.prints(/^ready$/m);
  submitter.signal("SIGINT");
  expect(await submitter.exited).toMatchObject({ code: 0, stderr: expect.stringContaining("millrace stop other") });
  expect(await cluster.job("other", addresses.standby)).toMatchObject({ state: "running" });
  await command("stop", "other").exited;
  expect(await reader.exited).toMatchObject({ code: 0, stderr: 'Job "other" is stopped.\n' });
});
