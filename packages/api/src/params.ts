import { definitionError, MillraceError, preview, type Origin } from "@millrace/shared";
import { checkOptions } from "./arguments.js";

export interface ParamSpec {
  readonly description?: string;
  /** Gives the parameter its type. Without one, the parameter is a required string. */
  readonly default?: string | number | boolean;
}

export type ParamSpecs = Readonly<Record<string, ParamSpec>>;

type TypeOfParam<Spec> = Spec extends { readonly default: number }
  ? number
  : Spec extends { readonly default: boolean }
    ? boolean
    : string;

export type Params<Specs extends ParamSpecs> = { readonly [Name in keyof Specs]: TypeOfParam<Specs[Name]> };

export function checkParamSpecs(origin: Origin, specs: ParamSpecs): void {
  for (const [name, spec] of Object.entries(specs)) {
    checkOptions(origin, spec, ["description", "default"]);
    if (!["undefined", "string", "number", "boolean"].includes(typeof spec.default)) {
      const problem = `the default of "${name}" must be a string, number or boolean, but is ${preview(spec.default)}.`;
      throw definitionError(origin, problem);
    }
  }
}

/** Reads what was given as text into the types that the job declares. */
export function resolveParams(job: string, specs: ParamSpecs, given: Readonly<Record<string, string>>): object {
  const refuse = (problem: string): never => {
    throw new MillraceError("usage", `${problem}\n${describeParams(job, specs)}`);
  };
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(specs, name));
  if (unknown !== undefined) refuse(`There is no parameter "${unknown}".`);

  const resolve = (name: string, spec: ParamSpec): unknown => {
    if (!Object.hasOwn(given, name)) {
      return spec.default ?? refuse(`The parameter "${name}" is required. Give it with --param ${name}=VALUE.`);
    }
    const text = given[name]!;
    if (typeof spec.default === "number") {
      if (text.trim() !== "" && !Number.isNaN(Number(text))) return Number(text);
      refuse(`The parameter "${name}" must be a number, but is ${preview(text)}.`);
    }
    if (typeof spec.default === "boolean") {
      if (text === "true" || text === "false") return text === "true";
      refuse(`The parameter "${name}" must be true or false, but is ${preview(text)}.`);
    }
    return text;
  };
  return Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, resolve(name, spec)]));
}

function describeParams(job: string, specs: ParamSpecs): string {
  const lines = Object.entries(specs).map(([name, spec]) => {
    const note = spec.default === undefined ? "required" : `default: ${JSON.stringify(spec.default)}`;
    return `  ${name} (${note})${spec.description ? `: ${spec.description}` : ""}`;
  });
  return lines.length === 0 ? `Job "${job}" takes no parameters.` : [`Job "${job}" takes:`, ...lines].join("\n");
}
