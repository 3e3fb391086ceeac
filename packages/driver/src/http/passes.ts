import { createHmac } from "node:crypto";
import { isSecret } from "@millrace/runtime/rpc";

type Purpose = "link" | "session";

/**
 * What a browser holds in place of the token: a time of expiry, signed with the token. A pass opens only the dashboard,
 * which changes nothing. None is stored, so each outlasts a restart of the driver, and a new token ends them all.
 */
export class Passes {
  constructor(private readonly token: string) {}

  issue(purpose: Purpose, lifetimeMs: number): string {
    return this.signed(purpose, Math.floor((Date.now() + lifetimeMs) / 1000).toString(36));
  }

  accepts(purpose: Purpose, pass: string): boolean {
    const [expiry = ""] = pass.split(".");
    return isSecret(pass, this.signed(purpose, expiry)) && Date.now() < 1000 * parseInt(expiry, 36);
  }

  private signed(purpose: Purpose, expiry: string): string {
    const signature = createHmac("sha256", this.token).update(`millrace dashboard ${purpose} ${expiry}`).digest();
    return `${expiry}.${signature.subarray(0, 18).toString("base64url")}`;
  }
}
