import { MillraceError, messageOf, UnavailableError } from "@millrace/shared";
import type { Connection, SASLOptions, saslAuthenticateV2 } from "@platformatic/kafka";
import type { TokenLogin } from "./kafka-options.js";
import type { KafkaLibrary } from "./load-client.js";

/**
 * The client's options for SASL OAUTHBEARER. Left to itself, the client takes a rejected token for a success, and renews
 * a login between other requests, for which a broker hangs up. So it is told that logins never end. `expiresIn` learns
 * the truth, and must replace the connection in time.
 */
export function tokenLogin(
  library: KafkaLibrary,
  { token, extensions }: TokenLogin,
  where: string,
  expiresIn: (lifetimeMs: number) => void,
): SASLOptions {
  const logIn = async (connection: Connection): Promise<saslAuthenticateV2.SaslAuthenticateResponse> => {
    const { saslOAuthBearer, saslAuthenticateV2 } = library;
    const text = await tokenText(token, where);
    const reply = await saslOAuthBearer.authenticate(saslAuthenticateV2.api, connection, text, { ...extensions });
    // A broker that accepts the token sends nothing back. One that does not sends its reason, as JSON.
    if (reply.authBytes.length > 0) {
      throw new MillraceError(
        "refused",
        `${where} rejects the token of the sasl option: ${reply.authBytes.toString("utf8", 0, 200)}. ` +
          `If tokens expire, give a function that fetches a new one.`,
      );
    }
    if (reply.sessionLifetimeMs > 0n) expiresIn(Number(reply.sessionLifetimeMs));
    return { ...reply, sessionLifetimeMs: 0n };
  };
  return {
    mechanism: "OAUTHBEARER",
    authenticate(_mechanism, connection, _api, _username, _password, _token, done) {
      logIn(connection).then(
        (reply) => done(null, reply),
        (error: Error) => done(error, undefined!),
      );
    },
  };
}

async function tokenText(token: TokenLogin["token"], where: string): Promise<string> {
  let text: unknown;
  try {
    text = typeof token === "function" ? await token() : token;
  } catch (error) {
    throw new UnavailableError(`The token function for ${where} failed: ${messageOf(error)}`);
  }
  // A token that is read from a file usually ends in a line break.
  if (typeof text === "string" && /^[!-~]+$/.test(text.trim())) return text.trim();
  throw new MillraceError("usage", `The token for ${where} must be one word of text, with no "Bearer" before it.`);
}
