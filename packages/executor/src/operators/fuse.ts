import { asPair, promiseReturned, toRecords, type Node, type NodeOf, type Step } from "@millrace/shared";
import { compile } from "./compile.js";
import type { Leaf } from "./pipeline-exit.js";

export interface FusedParts {
  readonly nodes: readonly Node[];
  leaf(step: Step): Leaf;
  /** For a `withEventTime` node: takes what its function returned, and gives that as a checked time. */
  timeReader(node: number): { read(value: unknown): number };
  /** Returns only if the record is to be skipped. */
  functionFailed(node: number, record: unknown, thrown: unknown): void;
  leafFailed(leaf: number, record: unknown, thrown: unknown): never;
}

/** `times` has each record's event time, if the records have one already. */
export type Loop = (records: readonly unknown[], times?: readonly number[]) => void;
type SharedLoop = (
  records: readonly unknown[],
  times: readonly number[] | undefined,
  parts: FusedParts,
  leaves: Leaf[],
  checks: typeof resultChecks,
) => void;

const resultChecks = { asPair, promiseReturned, toRecords };

/**
 * Compiles `map`, `filter`, `flatMap` and `withEventTime` steps into one loop that pushes each record through all of
 * them. A record's event time is a local variable of that loop.
 *
 * The loop takes what it needs as arguments, so that all tasks can share one function. If each task made a closure, V8
 * would throw the optimized code away with it.
 */
export function fuse(steps: readonly Step[], parts: FusedParts): Loop {
  const leaves: Leaf[] = [];
  const bindings = new Set<string>();

  /** `time` is the expression for the event time of the step's record. */
  const emit = (step: Step, depth: number, time: string): string => {
    const [input, output] = [`r${depth}`, `r${depth + 1}`];
    if (step.kind !== "apply" || parts.nodes[step.node]!.kind === "fold") {
      const leaf = leaves.push(parts.leaf(step)) - 1;
      bindings.add(`const leaf${leaf} = leaves[${leaf}]; // ${step.kind} ${"stage" in step ? step.stage : ""}`);
      const timeArgument = leaves[leaf]!.takesTimes ? `, ${time}` : "";
      const add =
        "add" in leaves[leaf]!
          ? `leaf${leaf}.add(${input}${timeArgument});`
          : `checks.asPair(${input}); leaf${leaf}.addPair(${input}[0], ${input}[1]${timeArgument});`;
      return `try { ${add} } catch (thrown) { parts.leafFailed(${leaf}, ${input}, thrown); }`;
    }
    const { kind } = parts.nodes[step.node] as NodeOf<"map" | "filter" | "flatMap" | "eventTime">;
    const setsTime = kind === "eventTime";
    bindings.add(`const fn${step.node} = parts.nodes[${step.node}].${setsTime ? "timeOf" : "fn"};`);
    if (setsTime) bindings.add(`const timeReader${step.node} = parts.timeReader(${step.node});`);
    const refusePromise = `if (result instanceof Promise) throw checks.promiseReturned(result);`;
    const check = {
      map: refusePromise,
      filter: refusePromise,
      flatMap: `if (!Array.isArray(result)) result = checks.toRecords(result);`,
      eventTime: `result = timeReader${step.node}.read(result);`,
    }[kind];
    const following = step.next.map((next) => emit(next, depth + 1, setsTime ? `time${depth}` : time)).join("\n");
    const onward = {
      map: `const ${output} = result;\n${following}`,
      filter: `if (result) { const ${output} = ${input};\n${following} }`,
      flatMap: `for (let i = 0; i < result.length; i++) { const ${output} = result[i];\n${following} }`,
      eventTime: `const ${output} = ${input}, time${depth} = result;\n${following}`,
    }[kind];
    return `step${depth}: {
      let result;
      try { result = fn${step.node}(${input}); ${check} }
      catch (thrown) { parts.functionFailed(${step.node}, ${input}, thrown); break step${depth}; }
      ${onward}
    }`;
  };

  const body = steps.map((step) => emit(step, 0, "times[index]")).join("\n");
  const code = `${[...bindings].join("\n")}
    for (let index = 0; index < records.length; index++) { const r0 = records[index];\n${body} }`;
  const loop = compile<SharedLoop>("records, times, parts, leaves, checks", code);
  return (records, times) => loop(records, times, parts, leaves, resultChecks);
}
