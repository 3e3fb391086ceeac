import { codeOf, messageOf, MillraceError, type ErrorKind } from "@millrace/shared";
import type { RedisAddress } from "./address.js";

const known: readonly (readonly [pattern: RegExp, kind: ErrorKind, problem: string, cure: string])[] = [
  [
    /\bOOM /,
    "unavailable",
    "is full",
    "Raise its maxmemory, or remove a job: `millrace rm` works once `millrace stop` has begun",
  ],
  [/MISCONF/, "unavailable", "cannot write to its disk", "Free some space there, and see its log"],
  [/READONLY|MASTERDOWN/, "unavailable", "is a read-only replica", "Wait for the failover, or name the master"],
  [/NOREPLICAS/, "unavailable", "has too few replicas to accept writes", "Bring its replicas back"],
  [/^LOADING/, "unavailable", "is still loading its data", "Try again shortly"],
  [/^BUSY/, "unavailable", "is busy with a long script", "Try again shortly"],
  [
    /CLUSTERDOWN|TRYAGAIN/,
    "unavailable",
    "has a slot that is down or moving",
    "Check it with redis-cli --cluster check",
  ],
  [
    /sentinels.*(NOAUTH|WRONGPASS)/,
    "refused",
    "has Sentinels that reject the credentials",
    "Set sentinelPassword, and sentinelUsername if needed, in the URL",
  ],
  [/No such master/, "usage", "has Sentinels that know no such master", "Use the name after `sentinel monitor`"],
  [/NOAUTH/, "refused", "needs a password", "Put it in the URL, as in redis://:PASSWORD@HOST"],
  [/WRONGPASS/, "refused", "rejects the user name or password", "Correct them in the URL, percent-encoded"],
  [
    /NOPERM|can't (run this command|access at least one)|ACL failure/,
    "refused",
    "denies this user a command or key",
    "Grant the ACL rules listed in docs/stores.md",
  ],
  [/^DENIED/, "refused", "is in protected mode", "Give it a password, and put that in the URL"],
  [/^(MOVED|ASK) |not allowed in cluster mode/, "usage", "is part of a Cluster", "Use a redis+cluster:// URL"],
  [/cluster support disabled/, "usage", "is not a Cluster", "Use a redis:// URL"],
  [/DB index is out of range/, "usage", "has no such database", "Choose a lower number in the URL"],
  [/unexpected symbol near '#'/, "usage", "is too old", "Use Redis 7.0 or later"],
  [/^Unknown RESP type/, "unavailable", "does not speak the Redis protocol", "Check the port in the URL"],
  [/unknown command 'sentinel'/, "usage", "is not a Sentinel", "List the Sentinels in the URL, not the master"],
  [/^All sentinels are/, "unavailable", "has no Sentinel that answers", "Check that they run at those hosts and ports"],
];

/**
 * Turns an error from ioredis into one that states the cause and the cure. The original is not kept as `cause`, because
 * ioredis attaches the command's arguments to it, and they may include a password.
 */
export function explain(
  error: unknown,
  address: RedisAddress,
  interpret: (message: string, where: string) => MillraceError | undefined,
): MillraceError {
  if (error instanceof MillraceError) return error;
  const message = messageOf(error);
  const where = `Redis at ${address.description}`;

  const own = interpret(message, where);
  if (own) return own;
  for (const [pattern, kind, problem, cure] of known) {
    if (pattern.test(message)) return new MillraceError(kind, `${where} ${problem}. ${cure}.`);
  }

  const code = codeOf(error);
  // A Redis that does not know a command repeats its arguments, which may include a password.
  const detail = typeof code === "string" ? code : message.replace(/, with args .*|\.$/s, "").slice(0, 200);
  if (/CERT|SIGNATURE|ERR_O?SSL|ERR_TLS|certificate/.test(detail)) {
    return new MillraceError(
      "refused",
      `TLS with ${where} failed (${detail}). Check the host name, and the files given as ca, cert and key in the URL.`,
    );
  }
  return new MillraceError(
    "unavailable",
    `Cannot reach ${where} (${detail}). Check that it runs, and that the URL has the right host, port and scheme.`,
  );
}
