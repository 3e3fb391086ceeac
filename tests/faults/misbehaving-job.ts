import { publish } from "../support/fixtures.js";
import type { Sandbox } from "../support/processes.js";

export function jobFile(sandbox: Sandbox, name: string, body: string): string {
  const options = JSON.stringify({ name, batchInterval: 200, partitions: 4 });
  const text = `import { defineJob } from "millrace";\nexport default defineJob(${options}, (ssc) => {\n${body}\n});`;
  return publish(sandbox.path(`${name}.js`), text);
}

/** Commits two batches, after which its state `sum` is 3, and runs `code` in the third. `source` is in `plan`. */
export function misbehavingJob(sandbox: Sandbox, name: string, where: string, code: string): string {
  const body = `
    const misbehave = async (where, n) => { if (where === "${where}" && n === 3) { ${code} } };
    const plan = async ({ positions }) => {
      const n = (positions.get("n") ?? 0) + 1;
      await misbehave("source", n);
      return { splits: n > 3 ? [] : [n], advance: [["n", n]], bytes: 1, drained: n >= 3 };
    };
    ssc.stream({ kind: "numbers", open: async () => ({ plan }), async *read(n) { yield [n]; } })
      .mapAsync(async (n) => (await misbehave("executor", n), ["sum", n]))
      .updateStateByKey(([n = 0], sum = 0) => sum + n, { name: "sum" })
      .foreachRDD((_, { id }) => misbehave("driver", id));`;
  return jobFile(sandbox, name, body);
}
