// Notices when unnamed operators or windows may have changed places.
import { spaceOf, type Moves, type Part } from "./parts.js";
import type { Evidence } from "./pair-connectors.js";

export type BeforeAndAfter = readonly [readonly Part[], readonly Part[]];

/** Adds a mark for the sources that feed the part, by the names that they have after `moves`. */
export function withSourcesMarked<Each extends Part>(part: Each, moves: Moves): Each {
  if (!part.marks || !part.sources) return part;
  const names = part.sources.map((name) => moves.get(`source/${name}`) ?? name);
  return { ...part, marks: [...part.marks, JSON.stringify(names.sort())] };
}

/** Why the part that now has the name may not be the one that had it. `unsettled` leaves out the parts that a flag names. */
export function doubtAbout(
  old: Part,
  heir: Part,
  all: BeforeAndAfter,
  unsettled: BeforeAndAfter,
  { hasFlags, isEdited }: Pick<Evidence, "hasFlags" | "isEdited">,
): string | undefined {
  const { family } = old;
  if (family === undefined || heir.family !== family) return undefined;
  const kin = (parts: readonly Part[]): Part[] =>
    parts.filter((part) => part.family === family && spaceOf(part) === spaceOf(old));
  const [olds, parts] = [kin(unsettled[0]), kin(unsettled[1])];
  /** Whether it shares a mark with its namesake, and with no other on either side. */
  const isInPlace = (was: Part): boolean =>
    (was.marks ?? []).some((mark, index) => {
      const bearers = [...olds, ...parts].filter((part) => part.marks?.[index] === mark);
      return bearers.length === 2 && bearers.every(({ name }) => name === was.name);
    });

  const [before, after] = all.map((each) => kin(each).length);
  if (before !== after && olds.length !== parts.length && (hasFlags || !isInPlace(old)))
    return `the job had ${before} unnamed ${family} and now has ${after}`;
  const hasMoved = (part: Part): boolean =>
    (old.marks ?? []).some((mark, index) => mark === part.marks?.[index] && mark !== heir.marks?.[index]) &&
    // A part that already had this name and this code has not moved: the two merely shared a function.
    !all[0].some((was) => was.name === part.name && was.marks?.every((mark, index) => mark === part.marks?.[index]));
  const twin = parts.find(hasMoved);
  if (twin) return `its code is now that of ${JSON.stringify(twin.name)}`;
  const rival = isEdited && !isInPlace(old) && olds.find((other) => other.name !== old.name && !isInPlace(other));
  return rival ? `nothing shows that it has not changed places with ${JSON.stringify(rival.name)}` : undefined;
}
