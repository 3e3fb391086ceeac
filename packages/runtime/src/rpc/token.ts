import { createHash, timingSafeEqual } from "node:crypto";

/** Compares in constant time. Both sides are hashed first, so that the timing does not reveal the length either. */
export function matchesSecret(offered: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(offered), digest(secret));
}

/** Whether an `authorization` header carries the token. */
export function bearsToken(header: unknown, token: string): boolean {
  return matchesSecret(String(header), `Bearer ${token}`);
}
