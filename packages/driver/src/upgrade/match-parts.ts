import { MillraceError, type Submission } from "@millrace/shared";
import { dropFlag, renameFlag, waysOut } from "./cures.js";
import { doubtAbout, withSourcesMarked } from "./doubts.js";
import { matchConnectors, type Match } from "./match-connectors.js";
import type { Evidence } from "./pair-connectors.js";
import { canTakeOver, idOf, type Moves, type Part, type StoredPart } from "./parts.js";

type Flags = Pick<Submission, "renames" | "drops">;

/**
 * Decides what becomes of a checkpoint's parts under new code. Throws if data would be stranded or go astray, and lists
 * the caller's `otherProblems` with its own.
 */
export function matchParts(
  job: string,
  stored: readonly StoredPart[],
  code: readonly Part[],
  flags: Flags,
  evidence: Evidence,
  otherProblems: readonly string[],
): Moves {
  const asked = movesAskedFor(job, stored, code, flags);
  const renamed = new Set(stored.flatMap((part) => idAfter(part, asked) ?? []));
  const connectors = matchConnectors(
    stored.filter((part) => isConnector(part) && !asked.has(idOf(part))),
    code.filter((part) => isConnector(part) && !renamed.has(idOf(part))),
    renamed,
    evidence,
  );
  const moves = new Map([...asked, ...connectors.moves]);
  const hasMovedSource = [...moves].some(
    ([id, to]) => id.startsWith("source/") && to !== null && id !== `source/${to}`,
  );
  const others = matchOthers(
    stored.filter((part) => !isConnector(part)).map((part) => withSourcesMarked(part, moves)),
    code.filter((part) => !isConnector(part)).map((part) => withSourcesMarked(part, new Map())),
    asked,
    { ...evidence, isEdited: evidence.isEdited ?? hasMovedSource },
  );
  const problems = [...connectors.problems, ...others.problems, ...otherProblems];
  if (problems.length === 0) return new Map([...moves, ...others.moves]);
  const list = problems.map((problem) => `\n- ${problem}`).join("");
  throw new MillraceError("refused", `The new code of job "${job}" does not fit its checkpoint.${list}`);
}

function isConnector({ kind }: Part): boolean {
  return kind === "source" || kind === "sink";
}

/** Operators, windows and variables go by their names alone. */
function matchOthers(stored: readonly StoredPart[], code: readonly Part[], asked: Moves, evidence: Evidence): Match {
  const { hasFlags } = evidence;
  const moves = new Map<string, null>();
  const renamed = new Set(stored.flatMap((part) => idAfter(part, asked) ?? []));
  const kept = stored.filter((part) => !asked.has(idOf(part)));
  const open = code.filter((part) => !renamed.has(idOf(part)));
  const unclaimed = open.filter((part) => !kept.some((old) => idOf(old) === idOf(part) && old.holds !== "nothing"));

  const problems = kept.flatMap((old): string[] => {
    const namesake = open.find((part) => idOf(part) === idOf(old));
    const heir = namesake && canTakeOver(namesake, old) ? namesake : undefined;
    if (old.holds === "nothing") {
      if (!heir) moves.set(idOf(old), null);
      return [];
    }
    const subject = `The ${old.kind} ${JSON.stringify(old.name)}`;
    const candidates = unclaimed.filter((part) => canTakeOver(part, old));
    const cure = waysOut(old, candidates, hasFlags);
    if (renamed.has(idOf(old))) return [`${subject} has data, which --rename would overwrite. ${cure}`];
    // `checkLayouts` refuses this too, and has the cure for a program.
    if (!hasFlags && !heir && namesake?.kind === old.kind) return [];
    if (namesake && !heir)
      return [`${subject} changed from ${natureOf(old)} to ${natureOf(namesake)}, which cannot use its data. ${cure}`];
    if (!heir) {
      // A removed watermark is simply kept, unless the code has a new one that may be the same.
      if (old.kind === "watermark" && candidates.length === 0) return [];
      // `start()` has no flag with which to delete data, so it keeps what nothing claims.
      return hasFlags ? [`${subject} has data, and the new code has no ${old.kind} of that name. ${cure}`] : [];
    }
    const doubt = doubtAbout(old, heir, [stored, code], [kept, open], evidence);
    if (!doubt) return [];
    const alike = open.filter(
      (part) => canTakeOver(part, old) && (part.family === old.family || unclaimed.includes(part)),
    );
    return [`${subject} is named by its position, and ${doubt}. ${waysOut(old, alike, hasFlags)}`];
  });
  return { moves, problems };
}

function movesAskedFor(
  job: string,
  stored: readonly StoredPart[],
  code: readonly Part[],
  { renames, drops }: Flags,
): Map<string, string | null> {
  const moves = new Map<string, string | null>();
  const has = (part: Part): boolean => code.some((each) => idOf(each) === idOf(part));
  const targets = new Set<string>();
  for (const [name, to] of [...renames, ...drops.map((drop) => [drop, null] as const)]) {
    const refusal = (problem: string): MillraceError =>
      new MillraceError("usage", `${to === null ? dropFlag(name) : renameFlag(name, to)}: ${problem}`);
    const named = stored.filter((part) => part.name === name);
    if (named.length === 0) {
      const known = stored.length === 0 ? "It has nothing yet." : `It has ${namesOf(stored)}.`;
      throw refusal(`the checkpoint of job "${job}" has nothing of that name. ${known}`);
    }
    const fitting = named.filter(
      (old) => to === null || code.some((part) => part.name === to && canTakeOver(part, old)),
    );
    if (fitting.length === 0) {
      const alike = code.filter((part) => canTakeOver(part, named[0]!));
      const known = alike.length === 0 ? "It has none." : `It has ${namesOf(alike)}.`;
      throw refusal(`the new code has no ${natureOf(named[0]!)} named ${JSON.stringify(to)}. ${known}`);
    }
    // An operator, a source and a variable may share a name. The flag is then about those that the code has lost.
    for (const old of fitting.every(has) ? fitting : fitting.filter((part) => !has(part))) {
      if (moves.has(idOf(old))) throw refusal(`another flag names ${JSON.stringify(name)} too. Give one.`);
      moves.set(idOf(old), to);
      const target = idAfter(old, moves);
      if (target === undefined) continue;
      if (targets.has(target)) throw refusal("another --rename has the same target, and data cannot be merged.");
      targets.add(target);
    }
  }
  return moves;
}

function idAfter(part: Part, moves: Moves): string | undefined {
  const name = moves.get(idOf(part));
  return typeof name === "string" ? idOf({ ...part, name }) : undefined;
}

function natureOf({ layout, type, kind }: Part): string {
  return layout?.text ?? type ?? kind;
}

function namesOf(parts: readonly Part[]): string {
  return parts.map(({ name }) => JSON.stringify(name)).join(", ");
}
