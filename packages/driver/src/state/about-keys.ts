import { stateVersionOf, stateVersions, versionsField } from "@millrace/checkpoint";
import { MillraceError, type Layout } from "@millrace/shared";
import { storedWatermarkOf, watermarkText } from "../jobs/event-time/stored-watermark.js";
import { watermarkField } from "../jobs/manifest-fields.js";
import { idOf, recordedParts, type Part, type Stored } from "../upgrade/parts.js";

/** What an operator's keys need beside them to keep their meaning in another checkpoint. */
export interface AboutKeys {
  readonly version: number;
  readonly layout?: Layout;
  readonly watermark?: number;
}

export function aboutKeys(fields: Stored["fields"], operator: string): AboutKeys {
  const { watermark } = storedWatermarkOf(fields, operator);
  return {
    version: stateVersionOf(fields, operator),
    layout: recordedParts(fields).find(({ kind, name }) => kind === "state" && name === operator)?.layout,
    watermark: watermark > -Infinity ? watermark : undefined,
  };
}

/** The fields to write with imported keys. Throws unless those fit the operator, and the keys that it `keepsKeys`. */
export function fieldsForImport(
  fields: Stored["fields"],
  operator: string,
  imported: AboutKeys,
  keepsKeys: boolean,
): [field: string, value: string | null][] {
  const stored = aboutKeys(fields, operator);
  const parts = recordedParts(fields);
  const id = idOf({ kind: "state", name: operator });
  const part: Part | undefined = parts.find((each) => idOf(each) === id);
  const subject = `The state ${JSON.stringify(operator)}`;
  if ((part || keepsKeys) && stored.layout?.text !== imported.layout?.text) {
    const [has, gets] = [stored, imported].map(({ layout }) => layout?.text ?? "one value for each key");
    throw new MillraceError(
      "refused",
      `${subject} holds ${has}, and the file holds ${gets}, so nothing was changed. Import an export of an operator of the same kind.`,
    );
  }
  if (keepsKeys && imported.version !== stored.version) {
    throw new MillraceError(
      "refused",
      `${subject} has version ${stored.version}, and the file's keys have version ${imported.version}, so nothing was changed. ` +
        `If the values have the shape of version ${stored.version}, give every line "version":${stored.version}. ` +
        `Or replace all keys with --clear, and the job migrates older ones when it starts.`,
    );
  }
  const changed: [string, string | null][] = [versionsField([...stateVersions(fields), [operator, imported.version]])];
  if (!imported.layout) return changed;

  const kept = keepsKeys ? stored.layout?.slots : undefined;
  const slots = imported.layout.slots && { ...kept, ...imported.layout.slots };
  const clash = Object.entries(kept ?? {}).find(([name, kind]) => slots?.[name] !== kind);
  if (clash) {
    const problem = `${subject} has the ${clash[1]} slot ${JSON.stringify(clash[0])}, and in the file it is of another kind`;
    throw new MillraceError("refused", `${problem}, so nothing was changed. Replace all keys with --clear.`);
  }
  const described: Part = { kind: "state", name: operator, ...part, layout: { text: imported.layout.text, slots } };
  changed.push(["parts", JSON.stringify([...parts.filter((each) => each !== part), described])]);
  // The windows below the file's watermark have been emitted. A lower one would open them again.
  if (imported.watermark !== undefined && imported.watermark > (stored.watermark ?? -Infinity)) {
    const raised = { ...storedWatermarkOf(fields, operator), watermark: imported.watermark };
    changed.push([watermarkField(operator), watermarkText(raised)]);
  }
  return changed;
}
