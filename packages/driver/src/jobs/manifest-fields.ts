// The names of the manifest's fields that belong to a source, a variable or an operator. A source's name is quoted, because both it
// and the key after it may contain a slash.
import { HELD_POSITION, type Json } from "@millrace/shared";

export function positionField(source: string, key: string): string {
  return `position/${JSON.stringify(source)}/${key}`;
}

export function storedPositions(fields: ReadonlyMap<string, string>, source: string): Map<string, Json> {
  const prefix = positionField(source, "");
  const own = [...fields].filter(([field]) => field.startsWith(prefix));
  return new Map(own.map(([field, json]) => [field.slice(prefix.length), JSON.parse(json) as Json]));
}

/** For each source that holds something in another system, the text that says how to release it. */
export function holdings(fields: ReadonlyMap<string, string>): Map<string, string> {
  const held = new Map<string, string>();
  for (const [field, json] of fields) {
    const source = field.endsWith(HELD_POSITION) ? ownerOfField(field)?.name : undefined;
    if (source !== undefined && field === positionField(source, HELD_POSITION))
      held.set(source, String(JSON.parse(json)));
  }
  return held;
}

/** Holds the part of a planned range that a source with a `maxRate` has not read yet. */
export function remainderField(source: string): string {
  return `rest/${JSON.stringify(source)}`;
}

export function variableField(name: string): string {
  return `variable/${name}`;
}

export function watermarkField(name: string): string {
  return `watermark/${name}`;
}

export interface FieldOwner {
  readonly space: "source" | "variable" | "operator";
  readonly name: string;
  /** What the field would be called if its owner had this name. */
  renamedTo(name: string): string;
}

export function ownerOfField(field: string): FieldOwner | undefined {
  const variable = /^variable\/(.*)$/s.exec(field)?.[1];
  if (variable !== undefined) return { space: "variable", name: variable, renamedTo: variableField };
  const operator = /^watermark\/(.*)$/s.exec(field)?.[1];
  if (operator !== undefined) return { space: "operator", name: operator, renamedTo: watermarkField };
  const [, quoted, key] = /^(?:position|rest)\/("(?:[^"\\]|\\.)*")(?:\/(.*))?$/s.exec(field) ?? [];
  if (quoted === undefined) return undefined;
  const renamedTo = (name: string): string => (key === undefined ? remainderField(name) : positionField(name, key));
  return { space: "source", name: JSON.parse(quoted) as string, renamedTo };
}

/** The sinks in the field `parts` whose `writer` is made from another name than their own. */
export function movedWriters(fields: ReadonlyMap<string, string>): [sink: string, writer: string][] {
  const parts = JSON.parse(fields.get("parts") ?? "[]") as { name: string; writer?: string }[];
  return parts.flatMap(({ name, writer = name }) => (writer === name ? [] : [[name, writer]]));
}
