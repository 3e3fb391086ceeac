import { join } from "node:path";
import { build } from "esbuild";
import { runProgram, type Engine } from "./engine.js";

const NODE_FLAGS = ["--max-old-space-size=8192", "--max-semi-space-size=64"];

export function plainLoop(): Engine {
  return {
    describe: () => `one thread, one \`Map\`, no checkpoint, \`${NODE_FLAGS.join(" ")}\``,
    async run(run) {
      // Compiled ahead, so that no TypeScript loader counts towards its time and memory.
      const outfile = join(run.scratch, "loop.mjs");
      const entryPoints = [join(import.meta.dirname, "../loops", `${run.input.workload.program}.ts`)];
      const alias = { millrace: join(import.meta.dirname, "../../dist/index.js") };
      await build({
        entryPoints,
        outfile,
        bundle: true,
        format: "esm",
        platform: "node",
        alias,
        external: [alias.millrace],
      });
      const command = [process.execPath, ...NODE_FLAGS, outfile, run.input.folder, run.stateFolder] as const;
      await runProgram("The plain loop", command, run);
      return {};
    },
  };
}
