import { parseAddress } from "@millrace/runtime/address";
import type { HttpAddress } from "@millrace/runtime/http";
import type { Option } from "commander";
import { flag } from "./flags.js";

export interface UiFlags {
  readonly ui?: string;
}

export const DEFAULT_UI = "127.0.0.1:7180";

export const uiFlag = (description: string): Option => flag("--ui <host:port>", description);

/**
 * The address for the HTTP server, if there is to be one. A port that the user chose must be available. If the default
 * port is taken, any free one is used, so that a machine can run several drivers.
 */
export function uiAddress({ ui }: UiFlags, byDefault: boolean): HttpAddress | undefined {
  if (ui === "off" || (ui === undefined && !byDefault)) return undefined;
  return { ...parseAddress(ui ?? DEFAULT_UI), anyPort: ui === undefined };
}
