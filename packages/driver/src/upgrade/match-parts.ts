import { MillraceError, type Submission } from "@millrace/shared";
import { idOf, spaceOf, type Part, type StoredPart } from "./parts.js";

/** The new name of each stored part that changes, by its id, or `null` for one that is deleted. */
export type Moves = ReadonlyMap<string, string | null>;

/** Decides what becomes of a checkpoint's parts under new code. Throws if data would be stranded or go astray. */
export function matchParts(
  job: string,
  stored: readonly StoredPart[],
  code: readonly Part[],
  asked: Submission,
): Moves {
  const moves = movesAskedFor(job, stored, code, asked);
  const renamed = new Set(stored.flatMap((part) => idAfter(part, moves) ?? []));
  const kept = stored.filter((part) => !moves.has(idOf(part)));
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
    if (renamed.has(idOf(old)))
      return [`${subject} has data, which --rename would overwrite. ${waysOut(old, candidates)}`];
    if (namesake && !heir) {
      const change = `changed from ${natureOf(old)} to ${natureOf(namesake)}, which cannot use its data`;
      return [`${subject} ${change}. ${waysOut(old, candidates)}`];
    }
    if (!heir) {
      // The positions of a removed source, or a watermark, are simply kept, unless the code has a new one that may be the same.
      if ((old.kind === "source" || old.kind === "watermark") && old.holds === "data" && candidates.length === 0)
        return [];
      const what = old.holds === "input" ? "input that no batch has read" : "data";
      return [`${subject} has ${what}, and the new code has no ${old.kind} of that name. ${waysOut(old, candidates)}`];
    }
    const doubt = doubtAbout(old, heir, [stored, code], [kept, open]);
    if (!doubt) return [];
    const alike = open.filter(
      (part) => canTakeOver(part, old) && (part.family === old.family || unclaimed.includes(part)),
    );
    return [`${subject} is named by its position, and ${doubt}. ${waysOut(old, alike)}`];
  });
  if (problems.length === 0) return moves;
  const list = problems.map((problem) => `\n- ${problem}`).join("");
  throw new MillraceError("refused", `The new code of job "${job}" does not fit its checkpoint.${list}`);
}

type BeforeAndAfter = readonly [readonly Part[], readonly Part[]];

/** Why the part that now has the name may not be the one that had it. `unsettled` leaves out the parts that a flag names. */
function doubtAbout(old: Part, heir: Part, all: BeforeAndAfter, unsettled: BeforeAndAfter): string | undefined {
  const { family } = old;
  if (family === undefined || heir.family !== family) return undefined;
  const kin = (parts: readonly Part[]): Part[] =>
    parts.filter((part) => part.family === family && spaceOf(part) === spaceOf(old));
  const [before, after] = all.map((parts) => kin(parts).length);
  if (before !== after && kin(unsettled[0]).length !== kin(unsettled[1]).length)
    return `the job had ${before} unnamed ${family} and now has ${after}`;
  const hasMoved = (part: Part): boolean =>
    (old.marks ?? []).some((mark, index) => mark === part.marks?.[index] && mark !== heir.marks?.[index]) &&
    // A part that already had this name and this code has not moved: the two merely shared a function.
    !all[0].some((was) => was.name === part.name && String(was.marks) === String(part.marks));
  const twin = kin(unsettled[1]).find(hasMoved);
  return twin && `its code is now that of ${JSON.stringify(twin.name)}`;
}

function movesAskedFor(
  job: string,
  stored: readonly StoredPart[],
  code: readonly Part[],
  { renames, drops }: Submission,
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

function canTakeOver(part: Part, old: Part): boolean {
  return (
    part.kind === old.kind &&
    part.layout?.text === old.layout?.text &&
    (old.type === undefined || part.type === old.type)
  );
}

function natureOf({ layout, type, kind }: Part): string {
  return layout?.text ?? type ?? kind;
}

function waysOut({ name }: Part, candidates: readonly Part[]): string {
  const drop = `\`${dropFlag(name)}\``;
  if (candidates.length === 0) return `Put it back in the code, or delete its data with ${drop}.`;
  const renames = candidates.slice(0, 4).map((part) => `\`${renameFlag(name, part.name)}\``);
  return `Keep its data with ${renames.join(" or ")}, or delete it with ${drop}.`;
}

const renameFlag = (name: string, to: string): string => `--rename ${forShell(`${name}=${to}`)}`;
const dropFlag = (name: string): string => `--drop-state ${forShell(name)}`;

function forShell(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function namesOf(parts: readonly Part[]): string {
  return parts.map(({ name }) => JSON.stringify(name)).join(", ");
}
