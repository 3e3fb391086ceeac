import { OptionChecks } from "../option-checks.js";

export interface KafkaOptions {
  /** `HOST:PORT` of one or more brokers, as an array or with commas. */
  readonly brokers: string | readonly string[];
  /** `true` trusts the system's certificate authorities. `ca`, `cert` and `key` are PEM text, not paths. */
  readonly tls?: boolean | { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sasl?: PasswordLogin | TokenLogin;
}

interface PasswordLogin {
  readonly mechanism: "PLAIN" | "SCRAM-SHA-256" | "SCRAM-SHA-512";
  readonly username: string;
  readonly password: string;
}

export interface TokenLogin {
  readonly mechanism: "OAUTHBEARER";
  /** A function is called for each new connection, so that it can give a token that has not expired. */
  readonly token: string | (() => string | Promise<string>);
  /** What some hosts want beside the token, such as `logicalCluster`. */
  readonly extensions?: Readonly<Record<string, string>>;
  readonly username?: undefined;
  readonly password?: undefined;
}

export interface KafkaSettings extends Pick<KafkaOptions, "sasl"> {
  readonly brokers: readonly { readonly host: string; readonly port: number }[];
  readonly tls: Exclude<KafkaOptions["tls"], boolean>;
  /** For messages. */
  readonly description: string;
}

export const kafkaOptionNames = ["brokers", "tls", "sasl"] as const;

export function kafkaSettingsOf(kind: string, { brokers, tls, sasl }: KafkaOptions): KafkaSettings {
  const checks = new OptionChecks(kind, { brokers }, ["brokers"]);
  const addresses = checks.list("brokers");
  const endpoints = addresses.map((address) => {
    const [, name, ipv6, port = "9092"] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i.exec(address) ?? [];
    const host = name ?? ipv6;
    if (host !== undefined && Number(port) >= 1 && Number(port) <= 65_535) return { host, port: Number(port) };
    throw checks.wrong(`needs each broker as HOST:PORT, with no scheme. Credentials go in the sasl option`);
  });
  if (tls !== undefined && typeof tls !== "boolean") {
    const tlsChecks = new OptionChecks(`${kind}'s tls`, tls, ["ca", "cert", "key"]);
    for (const name of ["ca", "cert", "key"] as const) {
      if (tls[name] === undefined || tlsChecks.text(name).includes("-----BEGIN")) continue;
      throw tlsChecks.wrong(`needs PEM text as its ${name} option, such as readFileSync(path, "utf8")`);
    }
  }
  return {
    brokers: endpoints,
    tls: tls === true ? {} : tls || undefined,
    sasl: sasl === undefined ? undefined : saslOf(kind, sasl),
    description: `Kafka at ${addresses.join(",")}`,
  };
}

function saslOf(kind: string, sasl: NonNullable<KafkaOptions["sasl"]>): KafkaOptions["sasl"] {
  if (sasl?.mechanism === "OAUTHBEARER") return tokenLoginOf(kind, sasl);
  const checks = new OptionChecks(`${kind}'s sasl`, sasl, ["mechanism", "username", "password"]);
  checks.choice("mechanism", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"]);
  return { mechanism: sasl.mechanism ?? "PLAIN", username: checks.text("username"), password: checks.text("password") };
}

function tokenLoginOf(kind: string, sasl: TokenLogin): TokenLogin {
  const checks = new OptionChecks(`${kind}'s sasl`, sasl, ["mechanism", "token", "extensions"]);
  const { mechanism, token, extensions = {} } = sasl;
  if (typeof token !== "function" && (typeof token !== "string" || token === "")) {
    throw checks.wrong("needs text, or a function that gives text, as its token option");
  }
  const fits = ([name, value]: [string, unknown]): boolean =>
    /^[a-z]+$/i.test(name) && name !== "auth" && typeof value === "string" && /^[ -~]+$/.test(value);
  if (typeof extensions !== "object" || extensions === null || !Object.entries(extensions).every(fits)) {
    throw checks.wrong(`needs extensions whose names are letters, but not "auth", and whose values are ASCII text`);
  }
  return { mechanism, token, extensions };
}

export function checkTopic(checks: Pick<OptionChecks<object>, "wrong">, topic: string): string {
  if (/^[\w.-]{1,249}$/.test(topic)) return topic;
  throw checks.wrong(
    `cannot use the topic ${JSON.stringify(topic)}. A name has letters, digits, dots, hyphens and underscores`,
  );
}

/** A topic as the `address` of a source or a sink. */
export function topicAddress({ brokers }: KafkaSettings, topic: string): string {
  return `${brokers
    .map(({ host, port }) => `${host}:${port}`)
    .sort()
    .join(",")}/${topic}`;
}
