import type { Option } from "commander";

/** What a file in `commands/` exports as `command`. Its name, arguments and summary are its line in `program.ts`. */
export interface CommandSpec {
  /** Overrides the usage line that commander derives from the command's entry in `program.ts`. */
  readonly usage?: string;
  /** Shown in its help, after the flags. */
  readonly details?: string;
  /** Command lines, without the leading `millrace`. */
  readonly examples: readonly string[];
  flags(): readonly Option[];
  /** Takes the arguments, then the flags, then commander's `Command`. */
  action(...values: never[]): Promise<void>;
}
