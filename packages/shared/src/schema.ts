import { isError, MillraceError } from "./errors.js";
import { preview } from "./user-code.js";

/** A schema of any library that follows Standard Schema, version 1: zod, valibot, arktype and others. */
export interface Schema<Output = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

type SchemaResult =
  { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: unknown })[] | undefined;
}

/** The record as the schema gives it, which may differ from what went in, or why it does not fit. */
export type Fit = { readonly value: unknown; readonly problem?: undefined } | { readonly problem: string };

const SHOWN_ISSUES = 3;
const ISSUE_CHARACTERS = 300;

/** Throws unless the `schema` option is absent, or a Standard Schema. */
export function checkSchema(schema: unknown): asserts schema is Schema | undefined {
  if (schema === undefined || typeof (schema as Partial<Schema> | null)?.["~standard"]?.validate === "function") return;
  throw new MillraceError(
    "usage",
    `schema must be a Standard Schema, such as z.object({ … }) of zod 3.24 or later, but is ${preview(schema)}.`,
  );
}

/** Checks one record. It gives a promise only if the schema does, and a schema that throws has refused the record. */
export function fitSchema(schema: Schema, record: unknown): Fit | Promise<Fit> {
  try {
    const result = schema["~standard"].validate(record);
    return "then" in result ? result.then(fitOf, fitOfThrown) : fitOf(result);
  } catch (thrown) {
    return fitOfThrown(thrown);
  }
}

function fitOf(result: SchemaResult): Fit {
  if (!result.issues) return result;
  const { issues } = result;
  // Arktype's issues are a subclass of Array, which `slice` and `map` would try to construct.
  const shown = Array.from({ length: Math.min(issues.length, SHOWN_ISSUES) }, (_, at) => describeIssue(issues[at]!));
  if (issues.length > SHOWN_ISSUES) shown.push(`and ${issues.length - SHOWN_ISSUES} more`);
  return { problem: shown.join("; ") };
}

function fitOfThrown(thrown: unknown): Fit {
  return { problem: `the schema threw ${isError(thrown) ? String(thrown) : preview(thrown)}` };
}

function describeIssue({ message, path = [] }: SchemaIssue): string {
  const place = Array.from(path, (step) => String(typeof step === "object" ? step.key : step)).join(".");
  return (place === "" ? message : `${place}: ${message}`).slice(0, ISSUE_CHARACTERS);
}
