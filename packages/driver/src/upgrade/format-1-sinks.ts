// A checkpoint of format 1 does not list its sinks. All that is known is that they had generated names.
import type { Submission } from "@millrace/shared";
import { waysOut } from "./cures.js";
import type { Edit } from "./edits.js";
import type { Part, StoredPart } from "./parts.js";

/** The sinks that the flags say the old code had. */
export function sinksNamedBy({ renames, drops }: Pick<Submission, "renames" | "drops">): StoredPart[] {
  return [...new Set([...renames.map(([name]) => name), ...drops])].flatMap((name): StoredPart[] => {
    const type = typeIn(name);
    return type === undefined ? [] : [{ kind: "sink", name, type, holds: "nothing" }];
  });
}

/** For a checkpoint with a batch that is not committed: the kinds of sink whose generated names may have shifted. */
export function doubtsAboutSinks(
  told: readonly Part[],
  code: readonly Part[],
  edit: Edit,
  hasFlags: boolean,
): string[] {
  if (edit.isEdited === false) return [];
  const sinks = code.filter(({ kind }) => kind === "sink");
  const callsBefore = edit.oldText?.match(/\.(writeTo|saveAsTextFiles|saveAsJsonLines)\(/g)?.length ?? 0;
  return [...new Set(sinks.map(({ type }) => type))].flatMap((type) => {
    const alike = sinks.filter((sink) => sink.type === type);
    const isSettled = [...told, ...alike.filter(({ family }) => !family)].some(({ name }) => typeIn(name) === type);
    const isOnlyOne = alike.length === 1 && alike[0]!.family !== undefined && callsBefore <= sinks.length;
    if (isSettled || isOnlyOne) return [];
    const first: Part = { kind: "sink", name: `to-${type}-1` };
    return (
      `A batch is not committed, and the release that began it did not record which sinks may have written it. ` +
      `The old code's first ${type} was "${first.name}". ${waysOut(first, alike, hasFlags)} ` +
      `Do the same for "to-${type}-2" and so on, if there were more.`
    );
  });
}

function typeIn(name: string): string | undefined {
  return /^to-(.+)-\d+$/.exec(name)?.[1];
}
