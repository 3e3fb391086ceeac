import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { get, type RequestOptions } from "node:https";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { limits } from "../../packages/shared/src/index.js";
import { publish, useSandbox } from "../support/fixtures.js";
import { root, until } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";

const DRIVER = ["driver", "--checkpoint", "state", "--listen", "127.0.0.1:0"];

test("run serves its dashboard, and its job goes on while nothing reads its output", async () => {
  const sandbox = useSandbox();
  const megabytes = limits.unreadOutputBytes / 2 ** 20 + 8;
  const job = `import { writeFileSync } from "node:fs";
    import { defineJob } from "millrace";
    export default defineJob({ name: "loud", batchInterval: 100 }, (ssc) => {
      ssc.queueStream([[1]]).foreachRDD((_, { id }) => {
        if (id === 1) for (let count = 0; count < ${megabytes}; count++) process.stdout.write(Buffer.alloc(2 ** 20, 255));
        if (id === 2) writeFileSync("second-batch", "");
      });
    });`;
  const args = [join(root, "dist/cli.js"), "run", publish(sandbox.path("job.js"), job), "--executors", "1"];
  // Its executor must not be given the same port.
  const env = { ...sandbox.env, MILLRACE_TOKEN: "for-prometheus", MILLRACE_UI: `127.0.0.1:${await freePort()}` };
  const run = spawn(process.execPath, args, { cwd: sandbox.folder, env });
  onTestFinished(() => void run.kill("SIGKILL"));
  let stderr = "";
  run.stderr.on("data", (text) => (stderr += text));
  await until("the second batch runs", () => existsSync(sandbox.path("second-batch")));

  const link = new URL(/^Dashboard: (\S+)$/m.exec(stderr)![1]!);
  const cookie = (await fetch(link, { redirect: "manual" })).headers.get("set-cookie")!.split(";")[0]!;
  expect(await (await fetch(link.origin, { headers: { cookie } })).text()).toContain('src="app.js"');
  const metrics = await fetch(`${link.origin}/metrics`, { headers: { authorization: "Bearer for-prometheus" } });
  expect(await metrics.text()).toContain('millrace_records_total{job_name="loud"} 1\n');

  const closed = once(run, "close");
  run.kill("SIGTERM");
  const written = Buffer.concat(await run.stdout.toArray());
  expect(await closed).toEqual([0, null]);
  expect(written.equals(Buffer.alloc(written.length, 255))).toBe(true);
  const [, dropped] = /([\d.]+) MiB of the job's output was dropped/.exec(stderr)!;
  expect(written.length / 2 ** 20 + Number(dropped)).toBeCloseTo(megabytes, 0);
  expect(Number(dropped)).toBeLessThan(9);
});

test("drivers on one machine do not fail over the default port", async () => {
  const drivers = [useSandbox(), useSandbox()].map((sandbox) => sandbox.spawn(DRIVER));
  const ports = await Promise.all(drivers.map(async (driver) => (await driver.prints(/"http:\/\/127.0.0.1:(\d+)/))[1]));
  expect(ports[0]).not.toBe(ports[1]);
});

test("a --ui port that is taken is an error that names the flag", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  const exit = await useSandbox().spawn([...DRIVER, "--ui", `127.0.0.1:${(taken.address() as AddressInfo).port}`])
    .exited;
  expect(exit).toMatchObject({ code: 1, stderr: expect.stringMatching(/port is in use.*--ui\.\n$/) });
});

test("with mutual TLS, all but the probes need a client certificate as well as the token", async () => {
  const sandbox = useSandbox();
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test";
  const rest = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem";
  execFileSync("openssl", `${request} ${rest}`.split(" "), { cwd: sandbox.folder, stdio: "ignore" });
  const [cert, key] = ["cert.pem", "key.pem"].map((file) => readFileSync(sandbox.path(file)));
  const tls = ["--tls-ca", "cert.pem", "--tls-cert", "cert.pem", "--tls-key", "key.pem", "--tls-mutual"];
  const driver = sandbox.spawn([...DRIVER, ...tls], { MILLRACE_TOKEN: "token" });
  const [, link] = await driver.prints(/"url":"(https:.*?)"/);
  const ask = async (path: string, options: RequestOptions = {}) =>
    (await once(get(new URL(path, link), { ca: cert, agent: false, ...options }), "response"))[0].resume();

  const headers = { authorization: "Bearer token" };
  expect((await ask("/healthz")).statusCode).toBe(200);
  expect((await ask("/metrics", { headers })).statusCode).toBe(403);
  expect((await ask(link!)).statusCode).toBe(403);
  expect((await ask("/metrics", { cert, key })).statusCode).toBe(401);
  expect((await ask("/metrics", { cert, key, headers })).statusCode).toBe(200);
  expect((await ask(link!, { cert, key })).headers["set-cookie"][0]).toMatch(/HttpOnly.*Secure/);
});
