import { ABILITIES, looksScoped, scopedToken } from "@millrace/runtime/rpc";
import { checkJobName, MillraceError } from "@millrace/shared";
import { InvalidArgumentError } from "commander";
import type { CommandSpec } from "../command.js";
import { flag, securityFlags, type SecurityFlags } from "../flags.js";
import { findToken, tokenFileOf } from "../security.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  details:
    "With send, the token can send to the job's inboxes. With read, it can read the job's state. It can do nothing else. " +
    "It is signed with the cluster's token, so no driver is asked, and it is valid until that token changes.",
  examples: ["token shop --can send,read"],
  flags: () => [
    flag("--can <abilities>", "send, read, or both with a comma").argParser(parseAbilities).makeOptionMandatory(),
    ...securityFlags("client").filter((option) => option.name() === "token-file"),
  ],
  action: token,
};

function parseAbilities(text: string): string[] {
  const given = new Set(text.split(",").map((word) => word.trim()));
  const known = ABILITIES.filter((ability) => given.has(ability));
  if (known.length === given.size) return known;
  throw new InvalidArgumentError("Give send, read or send,read.");
}

async function token(job: string, flags: SecurityFlags & { readonly can: readonly string[] }): Promise<void> {
  checkJobName(job);
  const clusterToken = await findToken(flags);
  if (clusterToken === undefined || looksScoped(clusterToken)) {
    const problem = clusterToken ? "A scoped token cannot make another" : `There is no token in ${tokenFileOf(flags)}`;
    throw new MillraceError("refused", `${problem}. Set MILLRACE_TOKEN, or --token-file, to the driver's token.`);
  }
  await print(`${scopedToken(clusterToken, job, flags.can)}\n`);
}
