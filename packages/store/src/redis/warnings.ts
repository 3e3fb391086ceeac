/** Reads the reply to INFO, and returns a warning for each setting under which Redis could lose commits. */
export function warningsFrom(info: string, where: string): string[] {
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
