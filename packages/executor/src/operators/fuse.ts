import { asPair, promiseReturned, toRecords, type Node, type NodeOf, type Step } from "@millrace/shared";
import { compile } from "./compile.js";
import type { Leaf } from "./pipeline-exit.js";

export interface FusedParts {
  readonly nodes: readonly Node[];
  leaf(step: Step): Leaf;
  /** Returns only if the record is to be skipped. */
  functionFailed(node: number, record: unknown, thrown: unknown): void;
  leafFailed(leaf: number, record: unknown, thrown: unknown): never;
}

type Loop = (records: readonly unknown[]) => void;
type SharedLoop = (records: readonly unknown[], parts: FusedParts, leaves: Leaf[], checks: typeof resultChecks) => void;

const resultChecks = { asPair, promiseReturned, toRecords };

/**
 * Compiles `map`, `filter` and `flatMap` steps into one loop that pushes each record through all of them.
 *
 * The loop takes what it needs as arguments, so that all tasks can share one function. If each task made a closure, V8
 * would throw the optimized code away with it.
 */
export function fuse(steps: readonly Step[], parts: FusedParts): Loop {
  const leaves: Leaf[] = [];
  const bindings = new Set<string>();

  const emit = (step: Step, depth: number): string => {
    const [input, output] = [`r${depth}`, `r${depth + 1}`];
    if (step.kind !== "apply" || parts.nodes[step.node]!.kind === "fold") {
      const leaf = leaves.push(parts.leaf(step)) - 1;
      bindings.add(`const leaf${leaf} = leaves[${leaf}]; // ${step.kind} ${"stage" in step ? step.stage : ""}`);
      const add =
        "add" in leaves[leaf]!
          ? `leaf${leaf}.add(${input});`
          : `checks.asPair(${input}); leaf${leaf}.addPair(${input}[0], ${input}[1]);`;
      return `try { ${add} } catch (thrown) { parts.leafFailed(${leaf}, ${input}, thrown); }`;
    }
    const { kind } = parts.nodes[step.node] as NodeOf<"map" | "filter" | "flatMap">;
    bindings.add(`const fn${step.node} = parts.nodes[${step.node}].fn;`);
    const check =
      kind === "flatMap"
        ? `if (!Array.isArray(result)) result = checks.toRecords(result);`
        : `if (result instanceof Promise) throw checks.promiseReturned(result);`;
    const rest = step.next.map((next) => emit(next, depth + 1)).join("\n");
    const onward = {
      map: `const ${output} = result;\n${rest}`,
      filter: `if (result) { const ${output} = ${input};\n${rest} }`,
      flatMap: `for (let i = 0; i < result.length; i++) { const ${output} = result[i];\n${rest} }`,
    }[kind];
    return `step${depth}: {
      let result;
      try { result = fn${step.node}(${input}); ${check} }
      catch (thrown) { parts.functionFailed(${step.node}, ${input}, thrown); break step${depth}; }
      ${onward}
    }`;
  };

  const body = steps.map((step) => emit(step, 0)).join("\n");
  const code = `${[...bindings].join("\n")}
    for (let i = 0; i < records.length; i++) { const r0 = records[i];\n${body} }`;
  const loop = compile<SharedLoop>("records, parts, leaves, checks", code);
  return (records) => loop(records, parts, leaves, resultChecks);
}
