import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { TestProcess, until } from "../../support/processes.js";
import { freePort } from "../../support/redis-server.js";

export const javaFlags = ["-Xmx384m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

export async function runTool(folder: string, command: string, ...args: string[]): Promise<void> {
  await promisify(execFile)(command, args, { cwd: folder }).catch((error) => {
    throw new Error(
      `${command} failed. These tests need Java 17, Maven and OpenSSL.\n${error.stdout}\n${error.message}`,
    );
  });
}

/** Has Maven fetch Kafka, and gives its classpath. KAFKA_VERSION chooses another release than the one in pom.xml. */
export async function fetchKafka(folder: string): Promise<string> {
  const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath";
  const version = process.env["KAFKA_VERSION"] ? [`-Dkafka.version=${process.env["KAFKA_VERSION"]}`] : [];
  const [pom, output] = [join(import.meta.dirname, "pom.xml"), join(folder, "classpath")];
  await runTool(folder, "mvn", "-q", "-B", "-f", pom, goal, `-Dmdep.outputFile=${output}`, ...version);
  return readFileSync(output, "utf8").trim();
}

export async function freeAddresses(count: number): Promise<string[]> {
  const ports = new Set<number>();
  while (ports.size < count) ports.add(await freePort());
  return [...ports].map((port) => `127.0.0.1:${port}`);
}

/** One real Kafka process, which keeps its data when it is killed and started again. */
export class KafkaNode {
  private process: TestProcess | undefined;

  constructor(
    private readonly folder: string,
    private readonly classpath: string,
    settings: Record<string, string | number | boolean>,
    private readonly formatFlags: string[] = [],
  ) {
    const all = {
      "log.dirs": join(folder, "data"),
      "controller.listener.names": "CONTROLLER",
      "offsets.topic.num.partitions": 1,
      "transaction.state.log.num.partitions": 1,
      "auto.create.topics.enable": false,
      "log.cleaner.dedupe.buffer.size": 16 * 1024 * 1024,
      ...settings,
    };
    mkdirSync(folder, { recursive: true });
    const lines = Object.entries(all).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(join(folder, "server.properties"), lines.join(""));
  }

  async start(): Promise<void> {
    const java = [...javaFlags, "-cp", this.classpath];
    if (!this.process) {
      const format = ["format", "-t", "bWlsbHJhY2UtdGVzdHMtMQ", "-c", "server.properties", ...this.formatFlags];
      await runTool(this.folder, "java", ...java, "kafka.tools.StorageTool", ...format);
    }
    const options = { cwd: this.folder, env: process.env };
    const started = (this.process = new TestProcess("java", [...java, "kafka.Kafka", "server.properties"], options));
    process.once("exit", () => started.signal("SIGKILL"));
    await until("Kafka starts", () => !started.running || started.stderr.includes("Kafka Server started"), 300_000);
    if (!started.running) throw new Error(`Kafka ended:\n${started.stderr.slice(-4000)}`);
  }

  async kill(): Promise<void> {
    await this.process?.kill();
  }
}
