// Other packages compile this file with their own tsconfig, which finds the declaration only through this reference.
// oxlint-disable-next-line typescript/triple-slash-reference
/// <reference path="./lua.d.ts" />
import { createHash } from "node:crypto";
import claim from "./lua/claim.lua";
import collect from "./lua/collect.lua";
import dropOrphans from "./lua/drop-orphans.lua";
import lead from "./lua/lead.lua";
import list from "./lua/list.lua";
import pin from "./lua/pin.lua";
import prelude from "./lua/prelude.lua";
import read from "./lua/read.lua";
import remove from "./lua/remove.lua";
import resign from "./lua/resign.lua";
import unlist from "./lua/unlist.lua";
import update from "./lua/update.lua";

export interface Script {
  readonly source: string;
  /** The name under which Redis caches it. */
  readonly sha: string;
}

function script(text: string): Script {
  const source = text.replace("--include prelude", () => prelude);
  return { source, sha: createHash("sha1").update(source).digest("hex") };
}

export const scripts = {
  claim: script(claim),
  collect: script(collect),
  dropOrphans: script(dropOrphans),
  lead: script(lead),
  list: script(list),
  pin: script(pin),
  read: script(read),
  remove: script(remove),
  resign: script(resign),
  unlist: script(unlist),
  update: script(update),
} as const;
