import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, inject, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { publish, useSandbox } from "../support/fixtures.js";
import { ADD_ON_JOB, CRC_OF_HELLO, installAddOn } from "../support/job-project.js";
import { root, until } from "../support/processes.js";
import { Hosts } from "./hosts.js";
import { run } from "./programs.js";
import { tearLastWrite } from "./tear.js";

const folder = join(root, "deploy/kubernetes");
const read = (name: string) => readFileSync(join(folder, name), "utf8");
const files: string[] = parse(read("kustomization.yaml")).resources;
const resources = files.flatMap((name) => parseAllDocuments(read(name)).map((document) => document.toJS()));

test.each(["1.30", "1.37"])("the manifests fit the strict schemas of Kubernetes %s", (version) => {
  const validate = (path: string) => run(inject("tools").validate, "--strict", "-k", version, path);
  expect([...files, "kustomization.yaml", "start-redis.sh"].sort()).toEqual(readdirSync(folder).sort());
  const verdicts = files.map((name) => validate(join(folder, name))).join("\n");
  expect(verdicts.match(/ passed /g)).toHaveLength(resources.length);

  const wrong = useSandbox().path("wrong.yaml");
  writeFileSync(wrong, read("executors.yaml").replace("readinessProbe", "readynessProbe"));
  expect(() => validate(wrong)).toThrow(/readynessProbe/);
});

const resourceOf = (kind: string, name: string) =>
  resources.find((resource) => resource.kind === kind && resource.metadata.name === name);

/** The pod of redis.yaml, with its volumes filled as Kubernetes and Kustomize would. */
function redisPod(hosts: Hosts, secret: Record<string, string>) {
  const image = inject("images").redis;
  const { containers, volumes } = resourceOf("StatefulSet", "millrace-redis").spec.template.spec;
  const maps = parse(read("kustomization.yaml")).configMapGenerator;
  const mounts = containers[0].volumeMounts.map(({ name, mountPath: target, readOnly }: any) => {
    const source = hosts.volume(name, image, target);
    const volume = volumes.find((each: any) => each.name === name);
    for (const { key, path } of volume?.secret?.items ?? []) writeFileSync(join(source, path), secret[key]!);
    for (const file of maps.find((map: any) => map.name === volume?.configMap?.name)?.files ?? [])
      writeFileSync(join(source, file), read(file));
    return { source, target, readOnly };
  });
  const pod = hosts.add({ name: resourceOf("Service", "millrace-redis").metadata.name, image, mounts });
  return {
    data: hosts.volume("data", image, "/data"),
    start: () => pod.exec([...containers[0].command, ...containers[0].args]),
  };
}

test("the pods pass their probes, a standby takes over, an executor drains, and Redis survives a torn write", async () => {
  const image = inject("images").millrace;
  const hosts = new Hosts();
  const secret: Record<string, string> = {
    token: "a-token-for-tests",
    checkpoint: "redis://:a-password@millrace-redis:6379",
    "redis.conf": "requirepass a-password",
  };
  const store = redisPod(hosts, secret);
  let server = store.start();
  await server.prints(/Ready to accept/);
  const kubelet = hosts.add({ name: "kubelet", image, mounts: [] });

  async function startPod(name: string, { containers: [spec] }: any) {
    const pod = hosts.add({ name, image, mounts: [] });
    const env: Record<string, string> = {};
    for (const { name, value, valueFrom } of spec.env)
      env[name] =
        value ?? (valueFrom.fieldRef?.fieldPath === "status.podIP" ? pod.address : secret[valueFrom.secretKeyRef.key]);
    const args = spec.args.map((arg: string) => arg.replace(/\$\((\w+)\)/g, (_, variable) => env[variable]!));
    const main = pod.exec([...image.entrypoint, ...args], env);
    for (const { httpGet } of [spec.startupProbe, spec.livenessProbe, spec.readinessProbe]) {
      const { containerPort } = spec.ports.find((port: any) => port.name === httpGet.port);
      const probe = `http.get("http://${pod.address}:${containerPort}${httpGet.path}", (r) => process.exit(+(r.statusCode >= 400)))`;
      await until(`${name} passes ${httpGet.path}`, async () => {
        expect(main.running, main.stderr).toBe(true);
        return (await kubelet.exec(["node", "-e", probe]).exited).code === 0 || setTimeout(300, false);
      });
    }
    const cli = async (...words: string[]) => {
      const { code, stdout, stderr } = await pod.exec(["millrace", ...words], env).exited;
      expect(code, stderr).toBe(0);
      return stdout;
    };
    return { main, cli };
  }
  const startAll = (kind: string, name: string) => {
    const { metadata, spec } = resourceOf(kind, name);
    const nameOf = (index: number) => `${metadata.name}-${index}${spec.serviceName ? `.${spec.serviceName}` : ""}`;
    return Promise.all(
      Array.from({ length: spec.replicas }, (_, index) => startPod(nameOf(index), spec.template.spec)),
    );
  };

  const [drivers, executors] = await Promise.all([
    startAll("StatefulSet", "millrace-driver"),
    startAll("Deployment", "millrace-executor"),
  ]);
  const [leader, standby] = drivers[0]!.main.stderr.includes("Leading") ? drivers : drivers.toReversed();
  await standby!.cli("submit", "/opt/millrace/examples/running-statistics.ts");
  await leader!.main.prints(/Time: \d+ ms/);

  executors[0]!.main.signal("SIGTERM");
  expect((await executors[0]!.main.exited).code).toBe(0);
  expect(JSON.parse(await standby!.cli("jobs", "--json"))).toMatchObject([{ state: "running", failedTries: 0 }]);
  await leader!.main.kill();
  await standby!.main.prints(/Time: \d+ ms/);

  await server.kill();
  tearLastWrite(store.data);
  server = store.start();
  await server.prints(/Removing \d+ bytes of a torn write[^]*Ready to accept/);
  const restartedAt = Date.now();
  await until(
    "the job commits again",
    async () => JSON.parse(await standby!.cli("jobs", "--json"))[0].time > restartedAt,
  );

  // No pod sees this project, so each must load the add-on from the cache in its own /tmp.
  const project = hosts.volume("project", image, "/data");
  publish(join(project, "job.ts"), ADD_ON_JOB);
  installAddOn(project);
  const client = hosts.add({ name: "client", image, mounts: [{ source: project, target: "/data", readOnly: true }] });
  const driverNames = [0, 1].map((index) => `millrace-driver-${index}.millrace-driver:7177`).join();
  const submit = client.exec(["millrace", "submit", "job.ts", "--driver", driverNames], {
    MILLRACE_TOKEN: secret.token!,
  });
  expect(await submit.exited).toMatchObject({ code: 0 });
  await standby!.main.prints(CRC_OF_HELLO);
});
