import { MillraceError } from "@millrace/shared";

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Reads `HOST:PORT`, with an IPv6 host in brackets. */
export function parseAddress(text: string): Address {
  const match = /^(?:\[([\da-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})$/.exec(text.trim());
  if (match && Number(match[3]) <= 65_535) return { host: match[1] ?? match[2]!, port: Number(match[3]) };
  throw new MillraceError("usage", `"${text}" is not an address. Write it as HOST:PORT, such as 127.0.0.1:7077.`);
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Whether the host stands for all network interfaces. A server can listen on it, but a client cannot connect to it. */
export function isWildcard(host: string): boolean {
  return host === "0.0.0.0" || host === "::";
}
