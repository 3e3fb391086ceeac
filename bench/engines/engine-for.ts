import { join } from "node:path";
import type { Case } from "../cases.js";
import type { Flags } from "../flags.js";
import type { Engine, EngineName } from "./engine.js";
import { jvmPeer, type PeerTuning } from "./jvm-peer.js";
import { millraceRun } from "./millrace-run.js";
import { millrace } from "./millrace.js";
import { dstreamsTuning, flinkTuning, structuredTuning } from "./peer-tuning.js";
import { plainLoop } from "./plain-loop.js";

export function engineFor(name: EngineName, one: Case, flags: Flags): Engine {
  switch (name) {
    case "millrace": {
      if (one.local) return millraceRun();
      const { appendfsync, nodeFlags = [], profile } = flags;
      const { executors = 2, killsExecutor, watchesRedis } = one;
      const profileFolder = profile && join(profile, one.name);
      return millrace({ executors, appendfsync, nodeFlags, profileFolder, killsExecutor, watchesRedis });
    }
    case "spark":
      return jvmPeer("spark-dstreams", (input) => overridden(dstreamsTuning(input, one.lean ?? false), flags));
    case "structured":
      return jvmPeer("spark-structured", (input) => overridden(structuredTuning(input), flags));
    case "flink":
      return jvmPeer("flink", (input) => overridden(flinkTuning(input), flags));
    case "loop":
      return plainLoop();
  }
}

/** Of two flags for one setting, the JVM takes the later. */
function overridden({ partitions, jvmFlags }: PeerTuning, flags: Flags): PeerTuning {
  return {
    partitions: partitions && (flags.sparkPartitions ?? partitions),
    jvmFlags: [...jvmFlags, ...(flags.jvmFlags ?? [])],
  };
}
