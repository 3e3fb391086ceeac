import { MillraceError } from "@millrace/shared";

/** Checks a connector's options. Messages name options and never show values, which may be passwords. */
export class OptionChecks<Options extends object> {
  constructor(
    private readonly kind: string,
    private readonly options: Options,
    known: readonly (keyof Options & string)[],
  ) {
    const list = known.join(", ");
    if (typeof options !== "object" || options === null) throw this.wrong(`takes an object of options: ${list}`);
    const unknown = Object.keys(options).find((name) => !(known as readonly string[]).includes(name));
    if (unknown === undefined) return;
    const hint = unknown === "maxRate" ? ". Give maxRate to ssc.stream(source, { maxRate })" : "";
    throw this.wrong(`has no option "${unknown}". Its options are ${list}${hint}`);
  }

  text(name: keyof Options & string): string {
    const value = this.options[name];
    if (typeof value === "string" && value !== "") return value;
    throw this.wrong(`needs text as its ${name} option`);
  }

  /** An array, or text with commas. */
  list(name: keyof Options & string): string[] {
    const value: unknown = this.options[name];
    const items: unknown = typeof value === "string" ? value.split(",").map((item) => item.trim()) : value;
    if (Array.isArray(items) && items.length > 0 && items.every((item) => typeof item === "string" && item !== "")) {
      return [...new Set(items as string[])];
    }
    throw this.wrong(`needs a name, or an array of names, as its ${name} option`);
  }

  /** The first choice is the default. */
  choice<const Choice>(name: keyof Options & string, choices: readonly [Choice, ...Choice[]]): Choice {
    const value = (this.options[name] ?? choices[0]) as Choice;
    if (choices.includes(value)) return value;
    throw this.wrong(`needs ${choices.map((choice) => JSON.stringify(choice)).join(" or ")} as its ${name} option`);
  }

  wrong(problem: string): MillraceError {
    return new MillraceError("usage", `${this.kind} ${problem}.`);
  }
}
