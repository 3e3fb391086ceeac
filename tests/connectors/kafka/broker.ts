import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { TestProject } from "vitest/node";
import { TestProcess, until } from "../../support/processes.js";
import { freePort } from "../../support/redis-server.js";

export interface Broker {
  readonly address: string;
  /** Wants TLS and SASL, as the user `job`. */
  readonly secureAddress: string;
  readonly ca: string;
  readonly password: string;
  readonly classpath: string;
}

declare module "vitest" {
  interface ProvidedContext {
    broker: Broker;
  }
}

const password = "hunter2";
const java = ["-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/** Starts one real broker on loopback for the whole run. Maven fetches it the first time. */
export default async function startBroker(project: TestProject): Promise<() => Promise<void>> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-kafka-"));
  const path = (name: string) => join(folder, name);
  const run = (command: string, ...args: string[]) =>
    promisify(execFile)(command, args, { cwd: folder }).catch((error) => {
      throw new Error(
        `${command} failed. These tests need Java 17, Maven and OpenSSL.\n${error.stdout}\n${error.message}`,
      );
    });
  let broker: TestProcess | undefined;
  const stop = async () => {
    await broker?.kill();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath";
    await run(
      "mvn",
      "-q",
      "-B",
      "-f",
      join(import.meta.dirname, "pom.xml"),
      goal,
      `-Dmdep.outputFile=${path("classpath")}`,
    );
    const classpath = readFileSync(path("classpath"), "utf8").trim();
    const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker -addext subjectAltName=IP:127.0.0.1";
    await run("openssl", ...request.split(" "), "-keyout", "key.pem", "-out", "cert.pem");
    const ca = readFileSync(path("cert.pem"), "utf8");
    writeFileSync(path("keystore.pem"), readFileSync(path("key.pem"), "utf8") + ca);

    const ports = new Set<number>();
    while (ports.size < 3) ports.add(await freePort());
    const [address, secureAddress, controller] = [...ports].map((port) => `127.0.0.1:${port}`) as [
      string,
      string,
      string,
    ];
    const login = "org.apache.kafka.common.security";
    const settings = {
      "process.roles": "broker,controller",
      "node.id": 1,
      "log.dirs": path("data"),
      listeners: `PLAINTEXT://${address},SASL_SSL://${secureAddress},CONTROLLER://${controller}`,
      "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
      "controller.listener.names": "CONTROLLER",
      "controller.quorum.voters": `1@${controller}`,
      "ssl.keystore.type": "PEM",
      "ssl.keystore.location": path("keystore.pem"),
      "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
      "listener.name.sasl_ssl.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_job="${password}";`,
      "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
      "offsets.topic.replication.factor": 1,
      "transaction.state.log.replication.factor": 1,
      "transaction.state.log.min.isr": 1,
      "transaction.state.log.num.partitions": 1,
      "log.cleaner.dedupe.buffer.size": 16 * 1024 * 1024,
    };
    writeFileSync(
      path("server.properties"),
      Object.entries(settings)
        .map(([name, value]) => `${name}=${value}\n`)
        .join(""),
    );
    const user = `SCRAM-SHA-512=[name=job,password=${password}]`;
    const format = ["format", "-t", "bWlsbHJhY2UtdGVzdHMtMQ", "-c", "server.properties", "--add-scram", user];
    await run("java", ...java, "-cp", classpath, "kafka.tools.StorageTool", ...format);
    const started = new TestProcess("java", [...java, "-cp", classpath, "kafka.Kafka", "server.properties"], {
      cwd: folder,
      env: process.env,
    });
    broker = started;
    process.once("exit", () => started.signal("SIGKILL"));
    await until(
      "the broker starts",
      () => !started.running || started.stderr.includes("Kafka Server started"),
      300_000,
    );
    if (!started.running) throw new Error(`The broker ended:\n${started.stderr.slice(-4000)}`);
    project.provide("broker", { address, secureAddress, ca, password, classpath });
    return stop;
  } catch (error) {
    await stop();
    throw error;
  }
}
