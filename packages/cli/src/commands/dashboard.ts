import { MillraceError } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, type ClientFlags } from "../flags.js";
import { askMonitor } from "../monitor-client.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  details: "The link signs in for 15 minutes. If you reach the driver by another name or port, change those in it.",
  examples: ["dashboard"],
  flags: clientFlags,
  action: dashboard,
};

async function dashboard(flags: ClientFlags): Promise<void> {
  const { url } = await askMonitor<{ url: string }>(await Control.connect(flags), (client, metadata, done) =>
    client.linkToDashboard({}, metadata, done),
  );
  if (!url) throw new MillraceError("refused", "The driver serves no dashboard. Start it without `--ui off`.");
  await print(`${url}\n`);
}
