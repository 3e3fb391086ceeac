// Decides what becomes of a checkpoint's sources and sinks, so that no input is read twice and no batch written twice.
import { waysOut } from "./cures.js";
import { hasOtherAddress, hasSameAddress, pairConnectors, type Evidence } from "./pair-connectors.js";
import { canTakeOver, idOf, type Moves, type Part, type StoredPart } from "./parts.js";

export interface Match {
  readonly moves: Moves;
  readonly problems: readonly string[];
}

/** `stored` and `code` hold the connectors that no flag names, and `overwritten` the ids that a flag gives to others. */
export function matchConnectors(
  stored: readonly StoredPart[],
  code: readonly Part[],
  overwritten: ReadonlySet<string>,
  evidence: Evidence,
): Match {
  const { hasFlags } = evidence;
  const pairs = pairConnectors(stored, code, evidence);
  const unclaimed = code.filter((part) => ![...pairs.values()].includes(part));
  const moves = new Map<string, string | null>();

  const withoutHeir = (old: StoredPart): string | undefined => {
    const candidates = unclaimed.filter((part) => canTakeOver(part, old) && (hasFlags || mayBe(part, old)));
    const namesake = unclaimed.find((part) => idOf(part) === idOf(old));
    const because = (problem: string): string => `${problem}. ${waysOut(old, candidates, hasFlags)}`;
    if (old.kind === "source" && overwritten.has(idOf(old))) return because("has data, which --rename would overwrite");
    if (old.kind === "source" && namesake && !canTakeOver(namesake, old))
      return because(`changed from ${old.type} to ${namesake.type}, which cannot use its data`);
    if (candidates.length > 0 && old.kind === "sink")
      return because("may have written a batch that is not committed, and nothing shows which sink it is now");
    if (namesake && candidates.includes(namesake))
      return because(`is named by its position, and ${doubtAbout(old, stored, code)}`);
    // What a removed connector leaves is simply kept, unless the code has a new one that may be the same.
    if (candidates.length === 0 && (old.holds === "data" || !hasFlags)) return undefined;
    const what = old.holds === "input" ? "input that no batch has read" : "data";
    return because(`has ${what}, and the new code has no source of that name`);
  };

  const problems = stored.flatMap((old): string[] => {
    const heir = pairs.get(old);
    if (heir && heir.name !== old.name) moves.set(idOf(old), heir.name);
    if (old.holds === "nothing") {
      if (!heir) moves.set(idOf(old), null);
      return [];
    }
    const isInTheWay = !heir && (overwritten.has(idOf(old)) || code.some((part) => idOf(part) === idOf(old)));
    if (isInTheWay) moves.set(idOf(old), spareName(old, [...stored, ...code]));
    const problem = (heir ? undefined : withoutHeir(old)) ?? handOver(old, code, pairs, evidence);
    return problem === undefined ? [] : [`The ${old.kind} ${JSON.stringify(old.name)} ${problem}`];
  });
  return { moves, problems };
}

/** `start()` cannot be told that a connector is gone, so it refuses only where there is a real chance of a mix-up. */
function mayBe(part: Part, old: Part): boolean {
  if (old.kind === "sink") return !old.isGone;
  if (old.isGone || (old.family ?? part.family) === undefined) return false;
  return part.name === old.name || !hasOtherAddress(old, part);
}

function doubtAbout({ family }: Part, stored: readonly Part[], code: readonly Part[]): string {
  const [before, after] = [stored, code].map((all) => all.filter((part) => part.family === family && !part.isGone));
  if (before!.length === after!.length) return "nothing shows that it has kept its place";
  return `the job had ${before!.length} unnamed ${family} and now has ${after!.length}`;
}

/** The problem if input has passed from this source to another, which lacks its positions and would read it again. */
function handOver(
  old: StoredPart,
  code: readonly Part[],
  pairs: ReadonlyMap<StoredPart, Part>,
  evidence: Evidence,
): string | undefined {
  if (old.kind !== "source" || (old.isGone && !evidence.hasFlags)) return undefined;
  const heir = pairs.get(old);
  const lost = old.addresses?.filter((address) => !heir?.addresses?.includes(address)) ?? [];
  const taker = code.find((part) => {
    if (part === heir || !canTakeOver(part, old)) return false;
    const was = [...pairs].find(([, each]) => each === part)?.[0];
    if (lost.some((address) => part.addresses?.includes(address) && !was?.addresses?.includes(address))) return true;
    if (!evidence.recognizes(part, old) || (heir && evidence.recognizes(heir, old))) return false;
    return !was || !(was.addresses ? hasSameAddress(was, part) : evidence.recognizes(part, was));
  });
  if (!taker) return undefined;
  const cure = waysOut(old, heir ? [taker, heir] : [taker], evidence.hasFlags);
  return `has read input that ${JSON.stringify(taker.name)} would now read again. ${cure}`;
}

/** A name under which a removed connector waits, in case it comes back, while another has its old one. */
function spareName({ name }: Part, all: readonly Part[]): string {
  for (let number = 1; ; number++) {
    const spare = `${name}-removed-${number}`;
    if (!all.some((part) => part.name === spare)) return spare;
  }
}
