// What each exported line says beside its key and value. Every line has it, so that any few of them can be imported.
import { NotState, type AboutKeys } from "@millrace/driver";
import { preview, type Layout } from "@millrace/shared";

export const NOTES = ["version", "layout", "slots", "watermark"];

export function notesOf({ version, layout, watermark }: AboutKeys): object {
  return { version: version > 1 ? version : undefined, layout: layout?.text, slots: layout?.slots, watermark };
}

/** Reads a line's notes, which must agree with what the lines `before` it said. */
export function readNotes(line: Record<string, unknown>, before: AboutKeys | undefined): AboutKeys {
  const { version = 1, layout: text, slots, watermark } = line;
  if (typeof version !== "number" || !Number.isInteger(version) || version < 1 || version >= 2 ** 31)
    throw new NotState(`its version is ${preview(version)}, and must be a whole number of at least 1`);
  if (before && version !== before.version)
    throw new NotState(`it has version ${version}, and the lines before it have ${before.version}. Import one version`);
  const fits =
    text === undefined
      ? slots === undefined && watermark === undefined
      : typeof text === "string" && areSlots(slots) && (watermark === undefined || Number.isSafeInteger(watermark));
  if (!fits) throw new NotState("its layout, slots or watermark are not as `state export` prints them");
  const layout = text === undefined ? undefined : ({ text, slots } as Layout);
  const about = { version, layout, watermark: watermark as number | undefined };
  if (before && JSON.stringify(about) !== JSON.stringify(before))
    throw new NotState(
      "its layout, slots or watermark differ from those of the lines before it. Import one export at a time",
    );
  return about;
}

function areSlots(slots: unknown): boolean {
  if (slots === undefined) return true;
  const isKind = (kind: unknown): boolean => kind === "value" || kind === "list" || kind === "map";
  return typeof slots === "object" && slots !== null && !Array.isArray(slots) && Object.values(slots).every(isKind);
}
