import { basename } from "node:path";

/** Files that tools keep credentials in. No package needs them to run, and some are published by mistake. */
const CREDENTIAL_FILE =
  /^\.(env(\..*)?|envrc|npmrc|yarnrc(\.yml)?|netrc|pgpass|git|git-credentials|ssh|aws|millrace)$/i;

const SUSPECT_NAME =
  /^\.|\.(env|pem|key|p8|p12|pfx|jks|keystore|ppk|kdbx|tfvars|tfstate)$|^id_(rsa|dsa|ecdsa|ed25519)|^kubeconfig$|secret|credential|passw(or)?d|service[-_]?account|(private|api)[-_]?key|(^|[-_.])token(\.txt|\.json)?$/i;
/** Code is about secrets far more often than it holds them, and what imports it would break. */
const CODE = /^[^.].*\.([cm]?[jt]s|node|wasm)$/;

/** Judges by the name alone. A package from a registry is public, so less is held back from it than from own files. */
export function mayHoldSecrets(path: string, origin: "registry" | "own"): boolean {
  const name = basename(path);
  return CREDENTIAL_FILE.test(name) || (origin === "own" && SUSPECT_NAME.test(name) && !CODE.test(name));
}
