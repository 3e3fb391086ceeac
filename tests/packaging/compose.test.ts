import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { example, publish, useSandbox } from "../support/fixtures.js";
import { root, TestProcess, until } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";

const { services, volumes } = parse(readFileSync(join(root, "docker-compose.yml"), "utf8"), { merge: true });
const entrypoint = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(readFileSync(join(root, "Dockerfile"), "utf8"))![1]!);

/**
 * Runs the file's services as plain processes. A container's ports become free ports on loopback, a service's name
 * becomes 127.0.0.1, and a path in a volume that the service mounts becomes a path in a temporary folder.
 */
async function useServices() {
  const sandbox = useSandbox();
  const processes: TestProcess[] = [];
  onTestFinished(async () => void (await Promise.all(processes.map((child) => child.kill()))));
  const servicePorts = { 6379: await freePort(), 7177: await freePort() };
  const hosts = new RegExp(`\\b(${Object.keys(services).join("|")}|0\\.0\\.0\\.0):(?=\\d)`, "g");

  async function container(name: string) {
    const service = services[name];
    const ports: Record<string, number> = { ...servicePorts, 7178: await freePort() };
    const mounts = new Map<string, string>();
    for (const [source, target] of service.volumes.map((volume: string) => volume.split(":"))) {
      mkdirSync(sandbox.path(source), { recursive: true });
      mounts.set(target, sandbox.path(source));
    }
    const translate = (text: string) =>
      text
        .replace(hosts, "127.0.0.1:")
        .replace(/\b(6379|717[78])\b/g, (port) => String(ports[port]))
        .replace(/^\/.*/, (path) => {
          const target = [...mounts.keys()].find((mount) => path.startsWith(mount));
          if (!target) throw new Error(`${path} is in no volume of ${name}.`);
          return mounts.get(target) + path.slice(target.length);
        });
    const variables = Object.entries<string>(service.environment ?? {}).map(([key, text]) => [key, translate(text)]);
    const programs: Record<string, string[]> = {
      millrace: [process.execPath, join(root, "dist/cli.js")],
      node: [process.execPath],
      "redis-server": ["redis-server", "--bind", "127.0.0.1", "--port", String(ports[6379])],
      "redis-cli": ["redis-cli", "-p", String(ports[6379])],
    };
    const exec = ([program, ...args]: string[]) => {
      const [command, ...rest] = [...programs[program!]!, ...args.map(translate)];
      const env = { ...sandbox.env, ...Object.fromEntries(variables) };
      processes.push(new TestProcess(command!, rest, { cwd: mounts.get("/data")!, env }));
      return processes.at(-1)!;
    };
    return {
      exec,
      start: (command: string[] = service.command) => exec([...(service.build ? entrypoint : []), ...command]),
      isHealthy: async () => (await exec(service.healthcheck.test.slice(1)).exited).code === 0,
    };
  }

  async function up(name: string) {
    const { start, isHealthy, exec } = await container(name);
    expect(await isHealthy(), `${name} is healthy before it starts`).toBe(false);
    const main = start();
    await until(`${name} is healthy`, () => {
      if (!main.running) throw new Error(`${name} ended:\n${main.stdout}${main.stderr}`);
      return isHealthy();
    });
    return { main, exec };
  }

  async function cli(...args: string[]) {
    const { code, stdout, stderr } = await (await container("cli")).start(args).exited;
    expect(code, stderr).toBe(0);
    return stdout;
  }

  return { up, cli, data: (path: string) => sandbox.path("data", path) };
}

test("only loopback ports are published, and every named volume is declared", () => {
  const all = Object.values<any>(services);
  expect(all.flatMap((service) => service.ports ?? [])).toEqual(["127.0.0.1:7177:7177"]);
  const sources = all.flatMap((service) => service.volumes.map((volume: string) => volume.split(":")[0]));
  expect(new Set(sources)).toEqual(new Set(["./data", ...Object.keys(volumes)]));
});

test("the services start with no prior step, run a submitted job, and scale", async () => {
  const { up, cli, data } = await useServices();
  const redis = await up("redis");
  const settings = { appendonly: "yes", appendfsync: "always", "maxmemory-policy": "noeviction" };
  for (const [name, value] of Object.entries(settings))
    expect((await redis.exec(["redis-cli", "config", "get", name]).exited).stdout).toBe(`${name}\n${value}\n`);
  const driver = await up("driver");
  const executors = await Promise.all(Array.from({ length: services.executor.deploy.replicas }, () => up("executor")));

  const line = (code: number) => `192.0.2.1 - - [01/Mar/2024:12:00:00 +0000] "GET / HTTP/1.1" ${code} 10\n`;
  const reports = (requests: number) => driver.main.prints(new RegExp(`^Requests: ${requests}$`, "m"));
  publish(data("job.ts"), readFileSync(example("log-analyzer")));
  publish(data("logs/1.log"), line(200) + line(404));
  await cli("submit", "job.ts", "--param", "input=logs", "--batch-interval", "200ms");
  await reports(2);

  await up("executor");
  await until("three executors hold shards", async () => {
    return JSON.parse(await cli("executors", "--json")).filter(({ shards }: any) => shards > 0).length === 3;
  });
  executors[0]!.main.signal("SIGTERM");
  expect((await executors[0]!.main.exited).code).toBe(0);

  publish(data("logs/2.log"), line(200));
  await reports(3);
  await cli("stop", "log-analyzer");
  const state = await cli("state", "export", "log-analyzer", "response-codes");
  expect(state.trim().split("\n").sort()).toEqual(['{"key":200,"value":2}', '{"key":404,"value":1}']);
});
