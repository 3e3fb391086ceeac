import { randomBytes } from "node:crypto";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { createSecureContext } from "node:tls";
import type { Tls } from "@millrace/runtime/rpc";
import { codeOf, messageOf, MillraceError } from "@millrace/shared";
import type { SecurityFlags } from "./flags.js";

export function newToken(): string {
  return randomBytes(32).toString("base64url");
}

export function tokenFileOf(flags: SecurityFlags): string {
  return flags.tokenFile ?? join(process.env["XDG_CONFIG_HOME"] || join(homedir(), ".config"), "millrace", "token");
}

/**
 * Reads the token from the environment or the token file. No flag takes it, since other users can see a process's
 * arguments.
 */
export async function findToken(flags: SecurityFlags): Promise<string | undefined> {
  const file = tokenFileOf(flags);
  const fromEnvironment = process.env["MILLRACE_TOKEN"];
  const text =
    fromEnvironment ||
    (await readFile(file, "utf8").catch((error: unknown) => {
      if (codeOf(error) === "ENOENT") return undefined;
      throw new MillraceError(
        "refused",
        `The token file cannot be read (${messageOf(error)}). Set MILLRACE_TOKEN instead.`,
      );
    }));
  if (text === undefined || /^[!-~]{1,1000}$/.test(text.trim())) return text?.trim();
  throw new MillraceError(
    "usage",
    `${fromEnvironment ? "MILLRACE_TOKEN" : file} must hold one word of ASCII characters.`,
  );
}

/**
 * Returns the token, and creates the token file first if there is none. If two drivers create it at once, both use the
 * file of whichever was first.
 */
export async function ensureToken(flags: SecurityFlags): Promise<string> {
  const found = await findToken(flags);
  if (found !== undefined) return found;
  const file = tokenFileOf(flags);
  const draft = `${file}.${randomBytes(6).toString("hex")}`;
  try {
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await writeFile(draft, `${newToken()}\n`, { mode: 0o600, flush: true });
    await link(draft, file).finally(() => rm(draft));
  } catch (error) {
    if (codeOf(error) !== "EEXIST") {
      throw new MillraceError(
        "refused",
        `The token file cannot be made (${messageOf(error)}). Set MILLRACE_TOKEN, or --token-file.`,
      );
    }
  }
  return (await findToken(flags))!;
}

export async function readTls(flags: SecurityFlags): Promise<Tls | undefined> {
  const { tlsCa, tlsCert, tlsKey, tlsMutual = false, tlsServerName } = flags;
  if (![flags.tls, tlsCa, tlsCert, tlsKey, tlsMutual, tlsServerName].some(Boolean)) return undefined;
  if (!tlsCert !== !tlsKey) throw new MillraceError("usage", "--tls-cert and --tls-key go together. Give both.");
  if (tlsMutual && !tlsCa)
    throw new MillraceError("usage", "--tls-mutual needs --tls-ca, to tell whose certificates count.");
  try {
    const ca = tlsCa ? await readFile(tlsCa) : undefined;
    const identity = tlsCert && tlsKey ? { cert: await readFile(tlsCert), key: await readFile(tlsKey) } : undefined;
    createSecureContext({ ca, ...identity });
    return { ca, identity, mutual: tlsMutual, serverName: tlsServerName };
  } catch (error) {
    throw new MillraceError(
      "usage",
      `The TLS files cannot be used (${messageOf(error)}). Give PEM files, and the certificate's own key.`,
    );
  }
}
