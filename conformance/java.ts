import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Named, Peer, PeerResults } from "./peer.js";

const sharedSources = fileURLToPath(new URL("java", import.meta.url));
const opened = ["java.lang", "java.lang.invoke", "java.nio", "java.util", "sun.nio.ch"];

/** Fetches the peer, compiles its Java program, and runs all cases in one JVM. */
export function runOnPeer<Case extends Named>(peer: Peer<Case>, cases: readonly Case[]): PeerResults {
  const project = fileURLToPath(peer.folder);
  run(project, "mvn", "-B", "-q", "dependency:build-classpath", "-Dmdep.outputFile=target/classpath.txt");
  const classPath = ["target/classes", readFileSync(join(project, "target/classpath.txt"), "utf8")].join(delimiter);
  const sources = [sharedSources, join(project, "src")].flatMap((folder) =>
    readdirSync(folder).map((file) => join(folder, file)),
  );
  run(project, "javac", "-nowarn", "-proc:none", "-cp", classPath, "-d", "target/classes", ...sources);

  const folder = mkdtempSync(join(tmpdir(), "millrace-conformance-"));
  try {
    writeFileSync(join(folder, "cases.json"), JSON.stringify(cases));
    const flags = [
      ...["-Xmx3g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Duser.language=en", "-Duser.country=US"],
      ...opened.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
      ...peer.javaFlags,
    ];
    run(project, "java", ...flags, "-cp", classPath, "Main", folder);
    return JSON.parse(readFileSync(join(folder, "answers.json"), "utf8")) as PeerResults;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function run(cwd: string, command: string, ...args: string[]): void {
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" };
  const { error, status } = spawnSync(command, args, { cwd, env, stdio: ["ignore", 2, 2] });
  if (error) throw new Error(`Could not run ${command}: ${error.message}. Install a JDK, 17 or later, and Maven.`);
  if (status !== 0) throw new Error(`${command} failed. Its output is above.`);
}
