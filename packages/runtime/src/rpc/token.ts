import { createHash, timingSafeEqual } from "node:crypto";

/** Digests are equally long whatever was sent, so the comparison gives away neither the secret nor its length. */
export function isSecret(offered: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(offered), digest(secret));
}

/** Whether an `authorization` header carries the token. */
export function bearsToken(header: unknown, token: string): boolean {
  return isSecret(String(header), `Bearer ${token}`);
}
