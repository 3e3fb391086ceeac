// The manifest's `versions` field, which tells the version of each operator's stored state. One that is not listed has 1.

export function stateVersions(fields: ReadonlyMap<string, string>): Map<string, number> {
  return new Map(JSON.parse(fields.get("versions") ?? "[]") as [string, number][]);
}

export function stateVersionOf(fields: ReadonlyMap<string, string>, operator: string): number {
  return stateVersions(fields).get(operator) ?? 1;
}

export function versionsField(
  versions: Iterable<readonly [operator: string, version: number]>,
): [string, string | null] {
  const listed = [...new Map(versions)].filter(([, version]) => version > 1);
  return ["versions", listed.length === 0 ? null : JSON.stringify(listed)];
}
