import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { Client, credentials, Metadata, status, type StatusObject } from "@grpc/grpc-js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { copyBuild } from "../../chaos/builds.js";
import { runBatches } from "../../packages/millrace/src/testing.js";
import { callMetadata, PROTOCOL_VERSION, services } from "../../packages/runtime/src/rpc/index.js";
import { limits } from "../../packages/shared/src/index.js";
import { Cluster } from "../support/cluster.js";
import { publish, useSandbox } from "../support/fixtures.js";
import { Sandbox } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";
import { useServer } from "./rigs.js";

const hasProc = existsSync("/proc/net/tcp");

function countingJob(sandbox: Sandbox, operator = "counts"): string {
  return publish(
    sandbox.path("job.js"),
    `import { defineJob } from "millrace";
    export default defineJob({ name: "job", batchInterval: 200, params: { key: { default: "" } } }, (ssc) => {
      ssc.queueStream([["a", "b", "a"]])
        .map((word) => [word, 1])
        .updateStateByKey((ones, count = 0) => count + ones.length, { name: ${JSON.stringify(operator)} })
        .print();
    });`,
  );
}

/** Sends one message to a method of any kind, and gives the status that ends the call. */
function call(address: string, path: string, metadata: Metadata, body = Buffer.alloc(0)): Promise<StatusObject> {
  const client = new Client(address, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  const same = (bytes: Buffer) => bytes;
  const stream = client.makeBidiStreamRequest(path, same, same, metadata);
  stream.on("error", () => {}).resume();
  stream.end(body);
  return new Promise<StatusObject>((resolve) => stream.on("status", resolve)).finally(() => client.close());
}

/** A certificate for 127.0.0.1 that is its own authority. */
function certificate(sandbox: Sandbox, name: string): { cert: string; key: string } {
  const [cert, key] = [sandbox.path(`${name}.pem`), sandbox.path(`${name}.key`)];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test";
  const names = ["-addext", "subjectAltName=IP:127.0.0.1,DNS:millrace.test"];
  execFileSync("openssl", [...request.split(" "), ...names, "-keyout", key, "-out", cert], { stdio: "ignore" });
  return { cert, key };
}

describe("a cluster that was given no settings", () => {
  let cluster: Cluster;
  let token: string;
  beforeAll(async () => {
    cluster = await Cluster.start({ executors: 1, store: "state" });
    token = readFileSync(cluster.path("config/millrace/token"), "utf8").trim();
  });
  afterAll(() => cluster.close());

  test("has a long token, in a file that only its user can read", () => {
    expect(Buffer.from(token, "base64url")).toHaveLength(32);
    expect(statSync(cluster.path("config/millrace/token")).mode & 0o777).toBe(0o600);
    expect(statSync(cluster.path("state/millrace-store")).mode & 0o777).toBe(0o700);
  });

  test.skipIf(!hasProc)("listens on loopback only", async () => {
    expect(await cluster.millrace("driver", "--help")).toMatch(/--listen[^]*?default:\s+"127\.0\.0\.1:\d+"/);
    const listening = ["tcp", "tcp6"]
      .flatMap((table) =>
        existsSync(`/proc/net/${table}`) ? readFileSync(`/proc/net/${table}`, "utf8").split("\n") : [],
      )
      .map((row) => row.trim().split(/\s+/))
      .filter((row) => row[3] === "0A");
    for (const { pid } of [cluster.driver, ...cluster.executors]) {
      const open = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
        try {
          return readlinkSync(`/proc/${pid}/fd/${fd}`);
        } catch {
          return [];
        }
      });
      const hosts = listening.filter((row) => open.includes(`socket:[${row[9]}]`)).map((row) => row[1]!.split(":")[0]);
      expect(new Set(hosts)).toEqual(new Set(["0100007F"]));
    }
  });

  test("asks for the token in every method of every service", async () => {
    const executor = (await cluster.members())[0]!.address;
    const served = Object.entries(services).filter(([, definition]) => "service" in definition);
    expect(served.map(([name]) => name).sort()).toEqual(["Control", "Driver", "Monitor", "Shuffle"]);
    const wrong = ["", "guess", token.slice(0, -1), `${token}x`].map((other) => callMetadata({ token: other }));
    for (const [name, definition] of served) {
      const address = name === "Shuffle" ? executor : cluster.address;
      for (const { path } of Object.values((definition as typeof services.Control).service)) {
        for (const metadata of [new Metadata(), ...wrong])
          expect((await call(address, path, metadata)).code, path).toBe(status.UNAUTHENTICATED);
        const { code } = await call(address, path, callMetadata({ token }));
        expect([status.UNAUTHENTICATED, status.UNIMPLEMENTED], path).not.toContain(code);
      }
    }
  });

  test("tells a command or an executor that its token is wrong", async () => {
    for (const command of ["jobs", "executor"]) {
      const exit = await cluster.spawn([command], { MILLRACE_TOKEN: "wrong" }).exited;
      expect(exit).toMatchObject({ code: 1, stderr: expect.stringMatching(/token was not accepted.*MILLRACE_TOKEN/) });
    }
  });

  test("tells a command or an executor of another release that its protocol differs", async ({ onTestFinished }) => {
    const next = PROTOCOL_VERSION + 1;
    const build = await copyBuild([['.set("millrace-protocol", ', `.set("millrace-protocol", "${next}" || `]]);
    const other = new Sandbox(join(build, "dist/cli.js"));
    onTestFinished(() => other.close().then(() => rmSync(build, { recursive: true })));
    for (const command of ["jobs", "executor"]) {
      const exit = await other.spawn([command, "--driver", cluster.address], { MILLRACE_TOKEN: token }).exited;
      expect(exit.code).toBe(1);
      expect(exit.stderr).toContain(`protocol version ${next}, and the process it called speaks ${PROTOCOL_VERSION}`);
    }
  });

  const control = (method: keyof typeof services.Control.service, request: object) => {
    const { path, requestSerialize } = services.Control.service[method];
    return call(cluster.address, path, callMetadata({ token }), requestSerialize(request) as Buffer<ArrayBuffer>);
  };

  test("refuses a job name that could leave its folder or its key prefix", async () => {
    for (const name of ["../out", "/out", "a/b", "a\\b", "..", "a}:head", "a*", "a\0", "", "x".repeat(101)]) {
      for (const method of ["Submit", "StartJob", "StopJob", "RemoveJob", "ReadState"] as const) {
        const { details } = await control(method, { name, job: name });
        expect(details, `${method} ${name}`).toContain("cannot be a job's name");
      }
    }
  });

  test("keeps an operator's name out of paths", async () => {
    const operator = "../../../../out}:*";
    await cluster.millrace("submit", countingJob(cluster, operator));
    await cluster.jobReaches("job", ({ batch }) => batch > 0);
    await cluster.millrace("stop", "job");
    expect(new Map(await cluster.exportState("job", operator)).get("a")).toBe(2);
    expect(readdirSync(cluster.folder, { recursive: true }).filter((path) => path.includes("out"))).toEqual([]);
  });

  test("refuses a bundle or a message that is too large, and goes on", async () => {
    const submit = (bytes: number) => control("Submit", { name: "large", bundle: Buffer.alloc(bytes) });
    expect((await submit(limits.bundleBytes + 1)).details).toContain("bundle is larger than 32 MiB");
    expect((await submit(limits.messageBytes + 1)).code).toBe(status.RESOURCE_EXHAUSTED);
    expect(await cluster.members()).toHaveLength(1);
  });
});

test("a key or a value that is too large or too deep is refused", async () => {
  const nested = (depth: number): unknown => (depth === 0 ? 1 : [nested(depth - 1)]);
  const store = (key: unknown, value: unknown) =>
    runBatches([[0]], (stream) => stream.mapToPair(() => [key as string, 0]).updateStateByKey(() => value));
  await expect(store("k".repeat(limits.keyBytes + 1), 1)).rejects.toThrow("64 KiB");
  await expect(store("k", new Uint8Array(limits.valueBytes + 1))).rejects.toThrow("64 MiB");
  await expect(store(nested(limits.nestingDepth + 2), 1)).rejects.toThrow(String(limits.nestingDepth));
  await expect(store("k", nested(limits.nestingDepth + 2))).rejects.toThrow(String(limits.nestingDepth));
  expect(await store(nested(50), nested(50))).toEqual([[[nested(50), nested(50)]]]);
});

test("with mutual TLS, a job runs and shuffles, and a caller without the certificate is turned away", async () => {
  const sandbox = useSandbox();
  const [ours, theirs] = [certificate(sandbox, "ours"), certificate(sandbox, "theirs")];
  const trust = ["--tls-ca", ours.cert];
  const member = [...trust, "--tls-cert", ours.cert, "--tls-key", ours.key];
  const address = (sandbox.env["MILLRACE_DRIVER"] = `127.0.0.1:${await freePort()}`);
  const driver = sandbox.spawn(["driver", "--checkpoint", "state", "--listen", address, ...member, "--tls-mutual"]);
  await driver.prints(/Leading/);
  const executors = [1, 2].map(() => sandbox.spawn(["executor", ...member, "--tls-mutual"]));
  await Promise.all(executors.map((executor) => executor.prints(/Joined/)));
  await sandbox.millrace("submit", countingJob(sandbox), ...member);
  await driver.prints(/\[ ?'a', 2 ?\]|\(a, ?2\)/);
  const listed = JSON.parse(await sandbox.millrace("executors", "--json", ...member));
  expect(listed.every(({ shards }: { shards: number }) => shards > 0)).toBe(true);

  const strangers = [[], trust, [...trust, "--tls-cert", theirs.cert, "--tls-key", theirs.key]];
  for (const flags of strangers) expect((await sandbox.spawn(["jobs", ...flags]).exited).code).toBe(1);
  const token = readFileSync(sandbox.path("config/millrace/token"), "utf8").trim();
  const pull = await call(listed[0].address, services.Shuffle.service.Pull.path, callMetadata({ token }));
  expect(pull.metadata.get("millrace-error")).toEqual([]);
});

test("with TLS, a client checks the driver's certificate and name", async () => {
  const sandbox = useSandbox();
  const { cert, key } = certificate(sandbox, "ours");
  const address = (sandbox.env["MILLRACE_DRIVER"] = `127.0.0.1:${await freePort()}`);
  const flags = ["--checkpoint", "state", "--listen", address, "--tls-cert", cert, "--tls-key", key];
  await sandbox.spawn(["driver", ...flags]).prints(/Leading/);
  await sandbox.millrace("jobs", "--tls-ca", cert);
  await sandbox.millrace("jobs", "--tls-ca", cert, "--tls-server-name", "millrace.test");
  await expect(sandbox.millrace("jobs", "--tls-ca", cert, "--tls-server-name", "other.test")).rejects.toThrow("TLS");
  await expect(sandbox.millrace("jobs", "--tls")).rejects.toThrow("TLS failed");
  await expect(sandbox.millrace("jobs")).rejects.toThrow("if one side uses TLS, both must");
});

test("secrets stay out of logs, status and arguments, also when a rediss:// store fails", async (context) => {
  const sandbox = useSandbox();
  const { cert, key } = certificate(sandbox, "redis");
  const port = await freePort();
  const tls = ["--tls-port", String(port), "--tls-cert-file", cert, "--tls-key-file", key, "--tls-auth-clients", "no"];
  const redis = await useServer(context, ...tls, "--requirepass", "hush-password", "--appendonly", "no");
  Object.assign(sandbox.env, {
    MILLRACE_CHECKPOINT: `rediss://:hush-password@127.0.0.1:${port}?ca=${cert}`,
    MILLRACE_DRIVER: `127.0.0.1:${await freePort()}`,
    MILLRACE_TOKEN: "hush-token",
    MILLRACE_LOG_LEVEL: "debug",
  });
  const job = [countingJob(sandbox), "--param", "key=hush-parameter"];
  const shown: string[] = [];

  const run = sandbox.spawn(["run", ...job, "--executors", "1"]);
  await run.prints(/Committed/);
  const children = execFileSync("ps", ["-A", "-ww", "-o", "ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .filter((row) => Number.parseInt(row) === run.pid);
  expect(children.join()).toContain(" executor ");
  run.signal("SIGTERM");
  shown.push(...children, (await run.exited).stderr);

  const driver = sandbox.spawn(["driver", "--listen", sandbox.env["MILLRACE_DRIVER"]!]);
  const executor = sandbox.spawn(["executor"]);
  await driver.prints(/keeps no append-only file[^]*Leading/);
  shown.push(await sandbox.millrace("submit", ...job));
  await driver.prints(/Committed/);
  await redis.kill();
  await driver.prints(/Waiting.*Cannot reach Redis at rediss:/);
  shown.push(await sandbox.millrace("jobs", "--json"));
  shown.push(await sandbox.millrace("executors", "--json"));
  shown.push((await sandbox.spawn(["state", "export", "job", "counts"]).exited).stderr);
  expect([...shown, driver.stdout, driver.stderr, executor.stderr].join("\n")).not.toContain("hush");
});
