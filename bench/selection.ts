import { ALL_CASES, EXTRA_CASES, MAIN_CASES, type Case, type Size } from "./cases.js";
import type { EngineName } from "./engines/engine.js";
import type { Flags } from "./flags.js";

const QUICK = { divisor: 10, leastKeys: 100, leastRecords: 100, warmUp: 1, measured: 4 };

export const CASE_NAMES = ALL_CASES.map(({ name }) => name);

/** A case goes by its name, by the start of its name up to a hyphen, and by `main` or `extras`. */
export function casesNamed(name: string): readonly Case[] {
  if (name === "main") return MAIN_CASES;
  if (name === "extras") return EXTRA_CASES;
  return ALL_CASES.filter((one) => `${one.name}-`.startsWith(`${name}-`));
}

/** The cases that the flags ask for, at the sizes that they ask for, in the order in which they run. */
export function selectCases(flags: Flags): Case[] {
  const named = flags.workloads?.flatMap(casesNamed) ?? usualCases(flags);
  const chosen = ALL_CASES.filter((one) => named.includes(one));
  const sized = flags.keys?.flatMap((keys) => chosen.map((one) => withKeys(one, keys))) ?? chosen;
  return [...new Map(sized.map((one) => [one.name, one])).values()]
    .map((one) => ({
      ...one,
      size: sizeOf(one.size, flags),
      engines: enginesOf(one, flags),
      rounds: flags.rounds ?? (flags.quick ? 1 : one.rounds),
    }))
    .filter(({ engines }) => engines.length > 0);
}

function usualCases({ quick, keys }: Flags): readonly Case[] {
  if (keys) return casesNamed("sparse");
  return quick ? MAIN_CASES.filter(({ name }) => name !== "sparse-10m") : ALL_CASES;
}

/** Most of a quick run is JVMs starting, so the slowest to start runs only once, unless the flags name what to run. */
function enginesOf(one: Case, { engines, quick, workloads, keys }: Flags): readonly EngineName[] {
  if (engines) return one.engines.filter((engine) => engines.includes(engine));
  const trimmed = quick && !workloads && !keys && one.name !== "sparse-1m";
  return trimmed ? one.engines.filter((engine) => engine !== "structured") : one.engines;
}

/** A case of another size gets another name, so that no target is judged by it. */
function withKeys(one: Case, keys: number): Case {
  if (one.size.keys === keys) return one;
  const label = keys % 1e6 === 0 ? `${keys / 1e6}m` : keys % 1e3 === 0 ? `${keys / 1e3}k` : keys;
  const name = `${one.name.replace(/-\d+[km]$/, "")}-${label}`;
  return ALL_CASES.find((other) => other.name === name) ?? { ...one, name, size: { ...one.size, keys } };
}

function sizeOf(usual: Size, { quick, warmUp, measured }: Flags): Size {
  const size = quick ? quickSize(usual) : usual;
  return { ...size, warmUp: warmUp ?? size.warmUp, measured: measured ?? size.measured };
}

function quickSize({ keys, batchRecords, warmUp, measured, cycle }: Size): Size {
  return {
    keys: Math.max(QUICK.leastKeys, Math.ceil(keys / QUICK.divisor)),
    batchRecords: Math.max(QUICK.leastRecords, batchRecords / QUICK.divisor),
    warmUp: Math.min(warmUp, QUICK.warmUp),
    measured: Math.min(measured, QUICK.measured),
    cycle: cycle && cycle / QUICK.divisor,
  };
}
