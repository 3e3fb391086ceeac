import { compare } from "./compare.js";
import type { Engine } from "./engines/engine.js";
import { millrace } from "./engines/millrace.js";
import { plainLoop } from "./engines/plain-loop.js";
import { sparkDStreams } from "./engines/spark-dstreams.js";
import { parseFlags, type Flags } from "./flags.js";
import { formatComparison, formatMachine } from "./report.js";
import { sparse } from "./workloads/sparse.js";
import type { Workload } from "./workloads/workload.js";

const workloads: readonly Workload[] = [sparse];

const engineMakers: Record<string, (flags: Flags) => Engine> = {
  millrace: ({ appendfsync, nodeFlags = [], profile }) => millrace({ appendfsync, nodeFlags, profileFolder: profile }),
  spark: ({ sparkPartitions, jvmFlags = [] }) => sparkDStreams({ partitions: sparkPartitions, jvmFlags }),
  loop: plainLoop,
};

function sizesToRun({ sizes }: Workload, flags: Flags): Workload["sizes"] {
  const counts = flags.keys ?? (flags.quick ? sizes.slice(0, 1) : sizes).map(({ keys }) => keys);
  return counts.map((keys) => {
    const usual = flags.quick ? undefined : sizes.find((size) => size.keys === keys);
    return { keys, rounds: flags.rounds ?? usual?.rounds ?? 1 };
  });
}

async function benchmark(flags: Flags, signal: AbortSignal): Promise<void> {
  if (process.platform !== "linux")
    console.error("Memory and CPU time are read from Linux's /proc, and will show as 0.");
  const engines = flags.engines.map((name) => engineMakers[name]!(flags));
  for (const engine of engines) await engine.prepare?.(signal);
  console.log(formatMachine());
  for (const workload of workloads) {
    for (const { keys, rounds } of sizesToRun(workload, flags)) {
      const progress = (message: string): void =>
        console.error(`[${Math.round(process.uptime())} s] ${workload.name}, ${keys} keys: ${message}`);
      const shape = workload.shape(keys);
      console.log(formatComparison(await compare({ workload, shape, engines, rounds, signal, progress })));
    }
  }
}

const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => interruption.abort());
try {
  await benchmark(parseFlags(Object.keys(engineMakers)), interruption.signal);
} catch (error) {
  console.error(interruption.signal.aborted ? "Interrupted." : (error as Error).message);
  process.exitCode = 1;
}
