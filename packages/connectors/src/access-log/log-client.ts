export interface Client {
  readonly ipAddress: string;
  readonly clientIdentd: string;
  readonly userId: string;
}

/** A host name, an address, or the list of addresses in an X-Forwarded-For header. */
interface HostField {
  /** The first address, or `undefined` if the field is blank. */
  readonly address: string | undefined;
  /** Whether it is a list or is in quotes or parentheses, which is how servers log that header. */
  readonly isForwarded: boolean;
  /** The offset of the space after it. */
  readonly end: number;
}

/**
 * Reads what comes before a line's time, up to `end`: `[virtual-host] client identd user`. A user's name may have
 * spaces. The addresses from X-Forwarded-For may stand in place of the client, or on either side of it. The first of
 * those is the real client, and the others are proxies.
 */
export function clientOf(line: string, end: number): Client | undefined {
  let start = 0;
  while (line.charCodeAt(start) <= 32 || line[start] === "\ufeff") start++;
  const first = hostFieldAt(line, start, end);
  const fields = [first];
  for (let last = first; fields.length < (last.isForwarded ? 3 : 2); fields.push(last)) {
    const next = hostFieldAt(line, last.end + 1, end);
    const word = line.slice(last.end + 1, next.end);
    const isHost = next.isForwarded || /[.:]/.test(word) || (word !== "-" && line.startsWith(" - ", next.end));
    if (!isHost || spaceAfter(line, next.end + 1, end) >= end) break;
    last = next;
  }
  const identdStart = fields.at(-1)!.end + 1;
  const identdEnd = spaceAfter(line, identdStart, end);
  if (identdEnd >= end) return undefined;
  const named = fields.filter(({ address }) => address !== undefined);
  return {
    ipAddress: (named.find(({ isForwarded }) => isForwarded) ?? named.at(-1))?.address ?? "-",
    clientIdentd: line.slice(identdStart, identdEnd),
    userId: line.slice(identdEnd + 1, end),
  };
}

function hostFieldAt(line: string, start: number, limit: number): HostField {
  const closer = line[start] === '"' ? '" ' : line[start] === "(" ? ") " : undefined;
  const closed = closer === undefined ? -1 : line.indexOf(closer, start + 1);
  if (closed >= 0 && closed < limit) {
    return { address: firstAddress(line.slice(start + 1, closed)), isForwarded: true, end: closed + 1 };
  }
  let end = spaceAfter(line, start, limit);
  while (end < limit && line[end - 1] === ",") end = spaceAfter(line, end + 1, limit);
  const text = line.slice(start, end);
  const isForwarded = text.includes(",");
  return { address: isForwarded ? firstAddress(text) : text === "-" ? undefined : text, isForwarded, end };
}

/** Some proxies write `unknown` where they hide an address. */
function firstAddress(list: string): string | undefined {
  for (const [address] of list.matchAll(/[^\s,]+/g)) if (address !== "-" && address !== "unknown") return address;
  return undefined;
}

function spaceAfter(line: string, from: number, limit: number): number {
  const space = line.indexOf(" ", from);
  return space < 0 || space > limit ? limit : space;
}
