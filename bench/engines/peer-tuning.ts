// docs/benchmark.md gives the reason for each of these settings.
import type { Input } from "../input.js";
import type { PeerTuning } from "./jvm-peer.js";

const SPARK = {
  "spark.master": "local[2]",
  "spark.driver.host": "127.0.0.1",
  "spark.driver.bindAddress": "127.0.0.1",
  "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
  "spark.kryo.referenceTracking": false,
  "spark.shuffle.compress": false,
  "spark.shuffle.checksum.enabled": false,
  "spark.checkpoint.compress": false,
  "spark.locality.wait": 0,
  "spark.ui.enabled": false,
  "spark.hadoop.fs.file.impl": "millrace.bench.LocalFiles",
};

const STREAMING = "org.apache.spark.sql.execution.streaming";

export function dstreamsTuning(input: Input, lean: boolean): PeerTuning {
  const consolidation = { "spark.streaming.sessionByKey.deltaChainThreshold": 5 };
  return {
    partitions: hasLargeStateMap(input) ? 8 : partitionsFor(input),
    jvmFlags: [...memory(input, lean ? "2g" : undefined), ...properties({ ...SPARK, ...consolidation })],
  };
}

export function structuredTuning(input: Input): PeerTuning {
  const sql = {
    "spark.sql.files.openCostInBytes": 65536,
    "spark.sql.streaming.checkpointFileManagerClass": `${STREAMING}.checkpointing.FileSystemBasedCheckpointFileManager`,
    "spark.sql.streaming.checkpoint.fileChecksum.enabled": false,
    "spark.sql.streaming.maxBatchesToRetainInMemory": 1,
  };
  return { partitions: partitionsFor(input), jvmFlags: [...memory(input), ...properties({ ...SPARK, ...sql })] };
}

export function flinkTuning(input: Input): PeerTuning {
  const options = {
    "flink.state.backend.type": "hashmap",
    "flink.pipeline.object-reuse": true,
    "flink.execution.checkpointing.interval": "1s",
    "flink.restart-strategy.type": "none",
    "flink.rest.bind-address": "127.0.0.1",
  };
  return { jvmFlags: [...memory(input), ...properties(options)] };
}

function hasLargeStateMap(input: Input): boolean {
  return ["sparse", "objects"].includes(input.workload.program) && !isTiny(input);
}

/** One for each core, unless a task would cost more than its work. */
function partitionsFor(input: Input): number {
  return isTiny(input) ? 1 : 2;
}

function isTiny({ shape }: Input): boolean {
  return shape.keys <= 1000;
}

function memory({ shape }: Input, heap = shape.keys > 2_000_000 ? "14g" : "6g"): string[] {
  return [`-Xms${heap}`, `-Xmx${heap}`, "-XX:+UseParallelGC", "-XX:+UseTransparentHugePages"];
}

function properties(values: Readonly<Record<string, string | number | boolean>>): string[] {
  return Object.entries(values).map(([name, value]) => `-D${name}=${value}`);
}
