import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, inject, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { useSandbox } from "../support/fixtures.js";
import { root, until } from "../support/processes.js";
import { Hosts } from "./hosts.js";
import { run } from "./programs.js";

const folder = join(root, "deploy/kubernetes");
const read = (name: string) => readFileSync(join(folder, name), "utf8");
const files: string[] = parse(read("kustomization.yaml")).resources;
const resources = files.flatMap((name) => parseAllDocuments(read(name)).map((document) => document.toJS()));

test.each(["1.30", "1.37"])("the manifests fit the strict schemas of Kubernetes %s", (version) => {
  const validate = (path: string) => run(inject("tools").validate, "--strict", "-k", version, path);
  expect([...files, "kustomization.yaml"].sort()).toEqual(readdirSync(folder).sort());
  const verdicts = files.map((name) => validate(join(folder, name))).join("\n");
  expect(verdicts.match(/ passed /g)).toHaveLength(resources.length);

  const wrong = useSandbox().path("wrong.yaml");
  writeFileSync(wrong, read("executors.yaml").replace("readinessProbe", "readynessProbe"));
  expect(() => validate(wrong)).toThrow(/readynessProbe/);
});

test("the pods pass their probes, a standby takes over, and an executor drains", async () => {
  const { millrace: image, redis } = inject("images");
  const hosts = new Hosts();
  const secret: Record<string, string> = { token: "a-token-for-tests", checkpoint: "redis://redis:6379" };
  await hosts
    .add({ name: "redis", image: redis, mounts: [{ source: hosts.volume("redis", redis, "/data"), target: "/data" }] })
    .exec(["redis-server", "--protected-mode", "no", "--appendonly", "yes"])
    .prints(/Ready to accept/);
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
  const startAll = (kind: string) => {
    const { metadata, spec } = resources.find((resource) => resource.kind === kind);
    const nameOf = (index: number) => `${metadata.name}-${index}${spec.serviceName ? `.${spec.serviceName}` : ""}`;
    return Promise.all(
      Array.from({ length: spec.replicas }, (_, index) => startPod(nameOf(index), spec.template.spec)),
    );
  };

  const [drivers, executors] = await Promise.all([startAll("StatefulSet"), startAll("Deployment")]);
  const [leader, standby] = drivers[0]!.main.stderr.includes("Leading") ? drivers : drivers.toReversed();
  await standby!.cli("submit", "/opt/millrace/examples/running-statistics.ts");
  await leader!.main.prints(/Time: \d+ ms/);

  executors[0]!.main.signal("SIGTERM");
  expect((await executors[0]!.main.exited).code).toBe(0);
  expect(JSON.parse(await standby!.cli("jobs", "--json"))).toMatchObject([{ state: "running", failedTries: 0 }]);
  await leader!.main.kill();
  await standby!.main.prints(/Time: \d+ ms/);
});
