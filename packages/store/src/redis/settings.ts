/** Checks the settings that decide whether Redis keeps every commit. */
import { isCluster, type Client } from "@millrace/redis";
import { messageOf } from "@millrace/shared";
import type { StoreFinding } from "../store.js";

/** A warning for each setting, on any master, under which Redis could lose commits. */
export async function settingWarnings(client: Client, description: string): Promise<string[]> {
  const checks = (isCluster(client) ? client.nodes("master") : [client]).map(async (node) => {
    const { host, port } = node.options;
    const where = isCluster(client) ? `Redis node ${host}:${port}` : `Redis at ${description}`;
    try {
      return warningsFrom(await node.info(), where);
    } catch (error) {
      if (!/^NOPERM|unknown command/.test(messageOf(error))) throw error;
      return [`${where} does not allow INFO, so its persistence and eviction are unchecked. Grant +info.`];
    }
  });
  return (await Promise.all(checks)).flat();
}

/** Reports those warnings as problems. If there are none, it checks when Redis syncs its append-only file. */
export async function examineSettings(client: Client, description: string): Promise<StoreFinding[]> {
  const warnings = await settingWarnings(client, description);
  if (warnings.length > 0) return warnings.map((text) => ({ status: "problem", text }));

  const where = `Redis at ${description}`;
  const lax = (await syncPolicies(client)).filter((policy) => policy !== "always");
  if (lax.length === 0) return [{ status: "ok", text: `${where} has each commit on disk, and evicts none.` }];
  const text = lax[0]
    ? `${where} has appendfsync ${lax[0]}, so a power cut can lose the latest commits. Set appendfsync to always.`
    : `${where} keeps an append-only file, but does not show when it syncs it. Check that appendfsync is always.`;
  return [{ status: "warning", text }];
}

/** Each master's `appendfsync`, or `undefined` where a hosted Redis or an ACL does not allow CONFIG. */
function syncPolicies(client: Client): Promise<(string | undefined)[]> {
  const masters = isCluster(client) ? client.nodes("master") : [client];
  return Promise.all(
    masters.map(async (node) => ((await node.config("GET", "appendfsync").catch(() => [])) as string[])[1]),
  );
}

/** Reads the reply to INFO, and returns a warning for each setting under which Redis could lose commits. */
function warningsFrom(info: string, where: string): string[] {
  const setting = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, "m").exec(info)?.[1];
  const warnings: string[] = [];
  // The volatile-* policies evict only keys with a TTL, and the store sets none.
  const policy = setting("maxmemory_policy");
  if (policy?.startsWith("allkeys-")) {
    warnings.push(
      `${where} has the eviction policy ${policy}, so it deletes checkpoints when it is full. ` +
        `Set maxmemory-policy to noeviction.`,
    );
  }
  if (setting("aof_enabled") === "0") {
    warnings.push(
      `${where} keeps no append-only file, so a restart loses every commit since its last snapshot. ` +
        `Set appendonly to yes, and appendfsync to always.`,
    );
  }
  return warnings;
}
