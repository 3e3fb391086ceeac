// A scoped token is `app~JOB~ABILITIES~SIGNATURE`, signed with the cluster's token. None is stored, so every driver
// accepts it, and changing the cluster's token revokes them all. Tokens that were given out must stay valid for good.
import { createHmac } from "node:crypto";
import { MillraceError } from "@millrace/shared";
import { bearsToken } from "./token.js";

export const ABILITIES = ["read", "send"] as const;
export type Ability = (typeof ABILITIES)[number];

/** What a caller's token allows. */
export type Grant = "everything" | { readonly job: string; readonly can: readonly string[] };

const SCOPED = /^app~([\w.-]+)~([a-z+]+)~[\w-]{43}$/;

export function scopedToken(clusterToken: string, job: string, can: readonly string[]): string {
  const scope = `app~${job}~${can.join("+")}`;
  return `${scope}~${createHmac("sha256", clusterToken).update(`millrace token ${scope}`).digest("base64url")}`;
}

export function looksScoped(token: string): boolean {
  return SCOPED.test(token);
}

/** What an `authorization` header allows, or `undefined` if its token is not valid. */
export function grantOf(header: unknown, clusterToken: string): Grant | undefined {
  if (bearsToken(header, clusterToken)) return "everything";
  const [, job, abilities] = SCOPED.exec(String(header).slice("Bearer ".length)) ?? [];
  if (job === undefined || abilities === undefined) return undefined;
  const can = abilities.split("+");
  return bearsToken(header, scopedToken(clusterToken, job, can)) ? { job, can } : undefined;
}

/** Why the grant does not allow that, or `undefined` if it does. */
export function denialOf(grant: Grant, job: string, ability: Ability): MillraceError | undefined {
  if (grant === "everything" || (grant.job === job && grant.can.includes(ability))) return undefined;
  return new MillraceError(
    "refused",
    `This token can only ${grant.can.join(" and ")}, on the job "${grant.job}". ` +
      `Make another with \`millrace token JOB --can ${ability}\`.`,
  );
}
