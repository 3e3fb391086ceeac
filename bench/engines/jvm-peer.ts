import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Child } from "../child.js";
import type { Input } from "../input.js";
import { runProgram, type Engine } from "./engine.js";

export interface PeerTuning {
  /** Of Spark's state. */
  readonly partitions?: number;
  readonly jvmFlags: readonly string[];
}

const PEERS = join(import.meta.dirname, "../peers");

/** What `spark-submit` opens on Java 17, which covers what Flink needs. */
const OPENED_PACKAGES = [
  ...["java.lang", "java.lang.invoke", "java.lang.reflect", "java.io", "java.net", "java.nio", "java.util"],
  ...["java.util.concurrent", "java.util.concurrent.atomic", "jdk.internal.ref", "sun.nio.ch", "sun.nio.cs"],
  ...["sun.security.action", "sun.util.calendar"],
];

const builds = new Map<string, Promise<void>>();

/** Runs the workload's class in one of the Maven modules in `peers/`. */
export function jvmPeer(module: string, tuningFor: (input: Input) => PeerTuning): Engine {
  const target = join(PEERS, module, "target");
  return {
    describe(input) {
      const { partitions, jvmFlags } = tuningFor(input);
      return `${partitions ? `${partitions} partitions, ` : ""}\`${jvmFlags.join(" ")}\``;
    },
    prepare(signal) {
      const command = ["mvn", "--batch-mode", "--quiet", "--projects", module, "--also-make", "compile"] as const;
      if (!builds.has(module)) builds.set(module, new Child(module, command, { cwd: PEERS, signal }).succeeded);
      return builds.get(module)!;
    },
    async run(run) {
      const { input, scratch, stateFolder } = run;
      const { partitions = 0, jvmFlags } = tuningFor(input);
      const given = { input: input.folder, state: stateFolder, checkpoint: join(scratch, "checkpoint"), partitions };
      const libraries = readFileSync(join(target, "classpath.txt"), "utf8").trim();
      const args = [
        ...OPENED_PACKAGES.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
        `-Djava.io.tmpdir=${scratch}`,
        ...Object.entries(given).map(([name, value]) => `-Dbench.${name}=${value}`),
        ...jvmFlags,
        ...["-classpath", [join(target, "classes"), libraries].join(delimiter)],
        `millrace.bench.${input.workload.program.replace(/^./, (first) => first.toUpperCase())}`,
      ];
      await runProgram(module, ["java", ...args], run);
      return {};
    },
  };
}
