import { inject } from "vitest";

/** An unsigned JSON Web Token, which the test broker takes. */
export function tokenFor(user: string, expiresAt = Date.now() + 3_600_000): string {
  const parts = [{ alg: "none" }, { sub: user, exp: expiresAt / 1000 }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
}

/** Options that connect as any user, by TLS and OAUTHBEARER. */
export function loginAs(user: string) {
  const { secureAddress, ca } = inject("broker");
  return { brokers: secureAddress, tls: { ca }, sasl: { mechanism: "OAUTHBEARER", token: tokenFor(user) } as const };
}
