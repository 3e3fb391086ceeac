import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseSync } from "oxc-parser";
import { root } from "../support/processes.js";

const parse = (path: string) => parseSync(path, readFileSync(path, "utf8"));

/** Each export of the built package as a value or a type, and each public member of those. */
export async function listExports(): Promise<string[]> {
  const declarations = readdirSync(join(root, "dist"))
    .filter((file) => file.endsWith(".d.ts"))
    .flatMap((file): any[] => parse(join(root, "dist", file)).program.body);
  const membersOf = (name: string | undefined): string[] =>
    declarations
      .filter(({ id }) => name !== undefined && id?.name === name)
      .flatMap((node) => {
        const own = (node.body?.body ?? node.typeAnnotation?.members ?? [])
          .filter(({ accessibility = null, computed }: any) => accessibility === null && !computed)
          .flatMap(({ key }: any) => (key?.type === "Identifier" && key.name !== "constructor" ? [key.name] : []));
        const bases = [node.superClass, ...(node.extends ?? []).map(({ expression }: any) => expression)];
        return [...own, ...bases.flatMap((base) => membersOf(base?.name))];
      });

  const lines: string[] = [];
  for (const [path, files] of Object.entries<any>(
    JSON.parse(readFileSync(join(root, "package.json"), "utf8")).exports,
  )) {
    const entry = `millrace${path.slice(1)}`;
    const values = Object.keys(await import(pathToFileURL(join(root, files.default)).href));
    const typed = parse(join(root, files.types))
      .module.staticExports.flatMap(({ entries }) => entries)
      .map(({ exportName }) => exportName.name!);
    lines.push(...values.map((name) => `${entry} value ${name}`));
    for (const name of typed)
      lines.push(`${entry} type ${name}`, ...membersOf(name).map((member) => `${entry} member ${name}.${member}`));
  }
  return lines;
}
