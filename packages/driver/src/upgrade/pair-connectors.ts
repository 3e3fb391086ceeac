// Finds each stored source and sink in the new code. A generated name says only where a connector stands in the code, so
// it counts for less than what the connector reads or writes.
import { canTakeOver, type Part, type StoredPart } from "./parts.js";

export interface Evidence {
  /** False under `start()`, where a conflict can be settled only in the code. */
  readonly hasFlags: boolean;
  readonly isEdited: boolean | undefined;
  /** Whether a source of the new code knows the stored source's positions for its own. */
  recognizes(part: Part, old: Part): boolean;
}

type Fit = (old: StoredPart, part: Part) => boolean;

/** Gives the successor of each stored connector about which there is no doubt. The strongest evidence is used first. */
export function pairConnectors(
  stored: readonly StoredPart[],
  code: readonly Part[],
  evidence: Evidence,
): Map<StoredPart, Part> {
  const pairs = new Map<StoredPart, Part>();
  const [olds, parts] = [new Set(stored), new Set(code)];
  const pairBy = (fits: Fit): void => {
    const found = [...olds].flatMap((old) =>
      [...parts].filter((part) => canTakeOver(part, old) && fits(old, part)).map((part) => ({ old, part })),
    );
    for (const { old, part } of found) {
      if (found.filter((other) => other.old === old || other.part === part).length > 1) continue;
      pairs.set(old, part);
      olds.delete(old);
      parts.delete(part);
    }
  };
  const hasGivenName: Fit = (old, part) => part.family === undefined && part.name === old.name;
  // A source may get another name in order to start afresh, so where flags can answer that question, it is asked.
  const mayMove: Fit = (old, part) =>
    old.kind === "sink" || Boolean(evidence.hasFlags ? old.family && part.family : (old.family ?? part.family));
  const isAlike = (old: Part, part: Part): boolean =>
    hasSameAddress(old, part) && String(old.marks) === String(part.marks);
  const count = (all: Iterable<Part>, test: (part: Part) => boolean): number => [...all].filter(test).length;

  // A sink keeps its record of what it wrote at its address, so for a sink that outweighs even a given name.
  pairBy((old, part) => hasGivenName(old, part) && (old.kind === "source" || hasSameAddress(old, part)));
  pairBy((old, part) => mayMove(old, part) && hasSameAddress(old, part));
  pairBy((old, part) => mayMove(old, part) && isAlike(old, part));
  pairBy(hasGivenName);
  // Sources that read the same input at the same rate have come equally far, so their order does not matter.
  pairBy((old, part) => {
    const isTwin = (other: Part): boolean => isAlike(old, other);
    const stays = old.kind === "source" && old.name === part.name && isTwin(part);
    return stays && count(olds, isTwin) === count(parts, isTwin);
  });
  pairBy((old, part) => mayMove(old, part) && evidence.recognizes(part, old));
  pairBy((old, part) => {
    if (old.name !== part.name) return false;
    // A checkpoint without the field `parts` shows only the sources that have read, so they cannot be counted.
    if (old.type === undefined && (!evidence.isEdited || old.family === undefined)) return true;
    const isKin = (other: Part): boolean => other.kind === old.kind && other.family === part.family && !other.isGone;
    const [before, after] = [count(olds, isKin), count(parts, isKin)];
    if (old.isGone) return before === 0 && after === 1 && !hasOtherAddress(old, part);
    // If it is the only one that is left, its address has simply changed.
    return before === after && (after === 1 || !evidence.isEdited);
  });
  pairBy((old, part) => old.holds === "nothing" && old.name === part.name && !isWanted(part, olds));
  return pairs;
}

function isWanted(part: Part, olds: ReadonlySet<StoredPart>): boolean {
  return [...olds].some((old) => old.holds !== "nothing" && canTakeOver(part, old));
}

export function hasSameAddress(old: Part, part: Part): boolean {
  return old.addresses !== undefined && String(old.addresses) === String(part.addresses);
}

export function hasOtherAddress(old: Part, part: Part): boolean {
  return old.addresses !== undefined && part.addresses !== undefined && !hasSameAddress(old, part);
}
