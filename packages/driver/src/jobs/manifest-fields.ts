// The manifest's fields that belong to a source or a variable. A source's name is quoted, so that it cannot run into a key.

export function positionField(source: string, key: string): string {
  return `position/${JSON.stringify(source)}/${key}`;
}

export function remainderField(source: string): string {
  return `rest/${JSON.stringify(source)}`;
}

export function variableField(name: string): string {
  return `variable/${name}`;
}

export interface FieldOwner {
  readonly space: "source" | "variable";
  readonly name: string;
  /** The same field of an owner with another name. */
  under(name: string): string;
}

export function ownerOfField(field: string): FieldOwner | undefined {
  const variable = /^variable\/(.*)$/s.exec(field)?.[1];
  if (variable !== undefined) return { space: "variable", name: variable, under: variableField };
  const [, quoted, key] = /^(?:position|rest)\/("(?:[^"\\]|\\.)*")(?:\/(.*))?$/s.exec(field) ?? [];
  if (quoted === undefined) return undefined;
  const under = (name: string): string => (key === undefined ? remainderField(name) : positionField(name, key));
  return { space: "source", name: JSON.parse(quoted) as string, under };
}
