import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Answer, Case } from "./cases.js";

export interface SparkResults {
  readonly version: string;
  /** What Spark did in each of Probes.java's situations. */
  readonly probes: Readonly<Record<string, string>>;
  /** In the order of the cases. */
  readonly answers: readonly Answer[];
}

const project = fileURLToPath(new URL("spark", import.meta.url));
const opened = ["java.lang", "java.lang.invoke", "java.nio", "java.util", "sun.nio.ch"];

/** Fetches Spark, compiles the Java program, and runs all cases in one JVM. */
export function runOnSpark(cases: readonly Case[]): SparkResults {
  run("mvn", "-B", "-q", "dependency:build-classpath", "-Dmdep.outputFile=target/classpath.txt");
  const classPath = ["target/classes", readFileSync(join(project, "target/classpath.txt"), "utf8")].join(delimiter);
  const sources = readdirSync(join(project, "src")).map((file) => join("src", file));
  run("javac", "-nowarn", "-proc:none", "-cp", classPath, "-d", "target/classes", ...sources);

  const folder = mkdtempSync(join(tmpdir(), "millrace-conformance-"));
  try {
    writeFileSync(join(folder, "cases.json"), JSON.stringify(cases));
    const flags = [
      ...["-Xmx3g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"],
      ...["-Dlog4j2.configurationFile=log4j2.properties", "-Duser.language=en", "-Duser.country=US"],
      ...opened.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ];
    run("java", ...flags, "-cp", classPath, "Main", folder);
    return JSON.parse(readFileSync(join(folder, "answers.json"), "utf8")) as SparkResults;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function run(command: string, ...args: string[]): void {
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" };
  const { error, status } = spawnSync(command, args, { cwd: project, env, stdio: ["ignore", 2, 2] });
  if (error) throw new Error(`Could not run ${command}: ${error.message}. Install a JDK, 17 or later, and Maven.`);
  if (status !== 0) throw new Error(`${command} failed. Its output is above.`);
}
