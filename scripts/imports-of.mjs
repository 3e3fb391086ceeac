import { readFileSync } from "node:fs";
import { parseSync, Visitor } from "oxc-parser";

/** Every module that a file names, for values or for types, with the place of the quoted name in `text`. */
export function importsOf(file) {
  const text = readFileSync(file, "utf8");
  const { program, errors } = parseSync(file, text);
  if (errors.length > 0) throw new Error(`${file} does not parse: ${errors[0].message}`);
  const imports = [];
  const note = ({ source }) => {
    if (typeof source?.value === "string") imports.push({ name: source.value, start: source.start, end: source.end });
  };
  new Visitor({
    ImportDeclaration: note,
    ImportExpression: note,
    ExportAllDeclaration: note,
    ExportNamedDeclaration: note,
    TSImportType: note,
  }).visit(program);
  return { text, imports };
}
