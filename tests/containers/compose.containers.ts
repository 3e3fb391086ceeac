import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { visitShop } from "../examples/shop-visit.js";
import { example, publish, useSandbox } from "../support/fixtures.js";
import { ADD_ON_JOB, CRC_OF_HELLO, installAddOn } from "../support/job-project.js";
import { root, until } from "../support/processes.js";
import { ComposeProject, healthy, loadServices } from "./compose-project.js";
import { tearLastWrite } from "./tear.js";

test("the image holds the package alone, and runs it as a user who is not root", () => {
  const { files, user, entrypoint } = inject("images").millrace;
  expect({ user, entrypoint }).toEqual({ user: "1000:1000", entrypoint: ["millrace"] });
  const holds = (path: string) => readdirSync(join(files, "opt/millrace", path));
  expect(holds(".").sort().join(" ")).toBe("LICENSE demo dist examples node_modules package.json proto");
  expect(holds("node_modules/.pnpm").filter((name) => /^(typescript|vitest|turbo)@/.test(name))).toEqual([]);
});

test("Compose accepts the file, and would refuse a wrong one", () => {
  expect(Object.keys(loadServices(undefined, ""))).toEqual(["driver", "executor", "redis", "secrets"]);
  const wrong = useSandbox().path("docker-compose.yml");
  writeFileSync(wrong, readFileSync(join(root, "docker-compose.yml"), "utf8").replace("  redis:\n", "  cache:\n"));
  expect(() => loadServices(wrong)).toThrow(/depends on undefined service "redis"/);
});

test("only loopback ports are published, and every server is watched and restarted", () => {
  const services = loadServices();
  const ports = Object.values(services).flatMap((service) => service.ports ?? []);
  expect(ports.map((port) => `${port.host_ip}:${port.published}`)).toEqual([
    "127.0.0.1:7177",
    "127.0.0.1:7180",
    "127.0.0.1:3000",
  ]);
  for (const name of ["redis", "driver", "executor", "postgres", "shop"])
    expect(services[name]).toMatchObject({ restart: "unless-stopped", healthcheck: { test: expect.any(Array) } });
});

test("a submitted job stays exact while executors are added, cut off and stopped, and all is restarted", async () => {
  const project = new ComposeProject();
  await project.up();
  const [redis, driver, executors] = [
    project.instances.redis![0]!,
    project.instances.driver![0]!,
    project.instances.executor!,
  ];
  const output = async (exec: typeof redis.exec, ...words: string[]) => (await exec(words).exited).stdout;

  expect(await output(redis.exec, "redis-cli", "ping")).toContain("NOAUTH");
  const password = await output(driver.exec, "cat", "/secrets/redis-password");
  expect(password).toMatch(/^[\da-f]{64}$/);
  expect(readFileSync(`/proc/${driver.main.pid}/cmdline`, "utf8") + driver.main.stderr).not.toContain(password);
  const findings = JSON.parse(await project.cli("doctor", "--json"));
  expect(new Set(findings.map(({ status }: any) => status))).toEqual(new Set(["ok"]));
  const page = `fetch("http://driver:${project.services.driver.ports[1].target}/").then((r) => r.text()).then(console.log)`;
  expect(await output(executors[0]!.exec, "node", "-e", page)).toMatch(/<title>.*Millrace/);

  const expected = new Map<string, number>();
  let requests = 0;
  const addLog = () => {
    const endpoints = Array.from({ length: 1000 }, () => `/page/${(requests++) ** 2 % 211}`);
    for (const endpoint of endpoints) expected.set(endpoint, (expected.get(endpoint) ?? 0) + 1);
    const lines = endpoints.map((path) => `192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET ${path} HTTP/1.1" 200 1\n`);
    publish(project.path(`data/logs/${requests}.log`), lines.join(""));
    return driver.main.prints(new RegExp(`^Requests: ${requests}$`, "m"));
  };
  const sharedBy = (count: number) =>
    until(`${count} executors share the shards evenly`, async () => {
      const shares: number[] = JSON.parse(await project.cli("executors", "--json")).map(({ shards }: any) => shards);
      return shares.length === count && Math.min(...shares) === Math.floor(32 / count);
    });

  // Every process loads the add-on from its cache, so that must be writable and allow code.
  publish(project.path("data/native/job.ts"), ADD_ON_JOB);
  installAddOn(project.path("data/native"));
  await project.cli("submit", "native/job.ts");
  await driver.main.prints(CRC_OF_HELLO);
  await project.cli("stop", "add-on");

  publish(project.path("data/job.ts"), readFileSync(example("log-analyzer")));
  await project.cli("submit", "job.ts", "--param", "input=logs");
  await addLog();

  await project.scale("executor", 5);
  await sharedBy(5);
  await addLog();

  executors[0]!.setLink("down");
  await addLog();
  await sharedBy(4);
  await until("the one that is cut off is unhealthy", async () => !(await executors[0]!.isHealthy()));
  executors[0]!.setLink("up");
  await healthy("executor", executors[0]!);
  await sharedBy(5);
  await addLog();

  for (const { main } of executors.splice(2)) {
    main.signal("SIGTERM");
    expect((await main.exited).code).toBe(0);
  }
  await addLog();

  // As after a power cut. The volumes keep the checkpoint and both secrets.
  const secrets = project.instances.secrets![0]!;
  for (const { main } of [...executors, driver, redis]) await main.kill();
  for (const instance of [driver, redis]) expect(await instance.isHealthy()).toBe(false);
  tearLastWrite(project.path("volume-redis"));
  secrets.restart();
  await secrets.main.exited;
  for (const instance of [redis, driver, ...executors]) {
    instance.restart();
    await healthy("each server", instance);
  }
  expect(await output(driver.exec, "cat", "/secrets/redis-password")).toBe(password);
  expect(redis.main.stdout).toMatch(/Removing \d+ bytes of a torn write/);
  await addLog();

  await project.cli("stop", "log-analyzer");
  const state = (await project.cli("state", "export", "log-analyzer", "endpoints")).trim().split("\n");
  expect(new Map(state.map((line) => JSON.parse(line)).map(({ key, value }) => [key, value]))).toEqual(expected);
});

test("the demo profile shows figures that grow, also when it is started again", async () => {
  const project = new ComposeProject();
  await project.up("demo");
  const analyzer = project.instances["log-analyzer"]![0]!;
  const passes = (least: number) =>
    until(`more than ${least} requests are shown`, () => {
      expect(analyzer.main.running, analyzer.main.stderr).toBe(true);
      const figures = [...analyzer.main.stdout.matchAll(/^Requests: (\d+)$/gm)].map(([, figure]) => Number(figure));
      return figures.find((figure) => figure > least);
    });
  const shown = await passes(await passes(0));
  await analyzer.main.kill();
  analyzer.restart();
  await passes(shown + 600);
  expect(await project.instances.driver![0]!.exec(["millrace", "dashboard"]).exited).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("http://127.0.0.1:7180/"),
  });
});

test("the shop profile counts each order once, also when the driver and an executor are killed", async () => {
  const project = new ComposeProject();
  await project.up("shop");
  const [shop, driver, executor] = ["shop", "driver", "executor"].map((name) => project.instances[name]![0]!);
  await project.instances["shop-job"]![0]!.main.prints(/Started "shop"/);
  const ask = async (path: string, body?: object) => {
    const options = JSON.stringify(body ? { method: "POST", body: JSON.stringify(body) } : {});
    const script = `fetch("http://shop:3000${path}", ${options}).then((r) => r.text()).then(console.log)`;
    return JSON.parse((await shop!.exec(["node", "-e", script]).exited).stdout);
  };
  await visitShop(ask, async () => {
    for (const { main } of [driver!, executor!]) await main.kill();
    driver!.restart();
  });
});
