import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Child } from "../child.js";
import type { Input } from "../workloads/workload.js";
import { runProgram, type Engine } from "./engine.js";

export interface SparkSettings {
  /** Of the state. */
  readonly partitions?: number;
  /** They follow the standard ones, and so override them. `-Dspark.name=value` sets a Spark property. */
  readonly jvmFlags: readonly string[];
}

const project = join(import.meta.dirname, "../peers/spark-dstreams");

const PARTITIONS = 8;
const COLLECTOR_FLAGS = ["-XX:+UseParallelGC", "-XX:+UseTransparentHugePages"];
const PROPERTIES = [
  "spark.master=local[2]",
  "spark.serializer=org.apache.spark.serializer.KryoSerializer",
  "spark.kryo.referenceTracking=false",
  "spark.shuffle.compress=false",
  "spark.checkpoint.compress=false",
  "spark.locality.wait=0",
  "spark.ui.enabled=false",
];
const CONSOLIDATE_AT_EVERY_CHECKPOINT = "spark.streaming.sessionByKey.deltaChainThreshold=5";

/** What `spark-submit` opens on Java 17. */
const OPENED_PACKAGES = [
  ...["java.lang", "java.lang.invoke", "java.lang.reflect", "java.io", "java.net", "java.nio", "java.util"],
  ...["java.util.concurrent", "java.util.concurrent.atomic", "jdk.internal.ref", "sun.nio.ch", "sun.nio.cs"],
  ...["sun.security.action", "sun.util.calendar"],
];

export function sparkDStreams(settings: SparkSettings): Engine {
  const { partitions = PARTITIONS } = settings;
  const tuning = ({ keys }: Input): string[] => {
    const heap = keys > 2_000_000 ? "12g" : "6g";
    const properties = [...PROPERTIES, ...(keys > 2_000_000 ? [] : [CONSOLIDATE_AT_EVERY_CHECKPOINT])].map(
      (property) => `-D${property}`,
    );
    return [`-Xms${heap}`, `-Xmx${heap}`, ...COLLECTOR_FLAGS, ...properties, ...settings.jvmFlags];
  };
  return {
    title: "Spark DStreams",
    describe: (input) => `${partitions} partitions, a checkpoint every 10 batches, \`${tuning(input).join(" ")}\``,
    async prepare(signal) {
      await new Child("Spark's build", ["mvn", "--batch-mode", "--quiet", "compile"], { cwd: project, signal })
        .succeeded;
    },
    async run(run) {
      const { input, scratch, stateFolder } = run;
      const libraries = readFileSync(join(project, "target/classpath.txt"), "utf8").trim();
      const program = `millrace.bench.${input.workload[0]!.toUpperCase()}${input.workload.slice(1)}`;
      const args = [
        ...OPENED_PACKAGES.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
        `-Djava.io.tmpdir=${scratch}`,
        ...tuning(input),
        ...["-classpath", [join(project, "target/classes"), libraries].join(delimiter)],
        ...[program, input.folder, stateFolder, join(scratch, "checkpoint"), String(partitions)],
      ];
      await runProgram("Spark", ["java", ...args], run);
      return [];
    },
  };
}
