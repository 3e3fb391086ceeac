import { createHmac } from "node:crypto";
import { matchesSecret } from "@millrace/runtime/rpc";

type Purpose = "link" | "session";

/**
 * Issues and checks passes. A pass is what a browser holds instead of the token: an expiry time, signed with the token.
 * It opens only the dashboard, which is read-only. Passes are not stored, so they stay valid when the driver restarts,
 * and changing the token revokes them all.
 */
export class Passes {
  constructor(private readonly token: string) {}

  issue(purpose: Purpose, lifetimeMs: number): string {
    return this.signed(purpose, Math.floor((Date.now() + lifetimeMs) / 1000).toString(36));
  }

  accepts(purpose: Purpose, pass: string): boolean {
    const [expiry = ""] = pass.split(".");
    return matchesSecret(pass, this.signed(purpose, expiry)) && Date.now() < 1000 * parseInt(expiry, 36);
  }

  private signed(purpose: Purpose, expiry: string): string {
    const signature = createHmac("sha256", this.token).update(`millrace dashboard ${purpose} ${expiry}`).digest();
    return `${expiry}.${signature.subarray(0, 18).toString("base64url")}`;
  }
}
