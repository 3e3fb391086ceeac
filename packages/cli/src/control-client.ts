import { setTimeout } from "node:timers/promises";
import type { Metadata, requestCallback } from "@grpc/grpc-js";
import {
  callMetadata,
  connectionProblem,
  dial,
  formatAddress,
  fromStatus,
  parseAddress,
  services,
  STANDBY,
  type ControlClient,
} from "@millrace/runtime/rpc";
import { MillraceError } from "@millrace/shared";
import type { ClientFlags } from "./flags.js";
import { findToken, readTls } from "./security.js";

const PROBE_MS = 3000;
/** If only a standby answers, wait this long for it to take over. */
const TAKEOVER_MS = 10_000;
const RETRY_MS = 250;

export function parseDrivers(list: string): string[] {
  return list.split(",").map((address) => formatAddress(parseAddress(address)));
}

/** A connection to the driver that leads. */
export class Control {
  private constructor(
    readonly client: ControlClient,
    readonly metadata: Metadata,
    private readonly address: string,
  ) {}

  static async connect(flags: ClientFlags): Promise<Control> {
    const addresses = parseDrivers(flags.driver);
    const security = { token: (await findToken(flags)) ?? "none", tls: await readTls(flags) };
    const giveUpAt = performance.now() + TAKEOVER_MS;
    for (;;) {
      const problems: string[] = [];
      for (const address of addresses) {
        const control = new Control(dial(services.Control, address, security), callMetadata(security), address);
        const error = await control.probe();
        if (!error) return control;
        control.client.close();
        const said = fromStatus(error);
        if (said?.kind === "refused") throw said;
        problems.push(`${address}: ${said?.message ?? connectionProblem(error)}`);
      }
      const standby = problems.some((problem) => problem.endsWith(STANDBY));
      if (!standby || performance.now() > giveUpAt) {
        const cure = standby
          ? "List every driver in --driver."
          : "Start one with `millrace driver`, or check --driver.";
        throw new MillraceError("unavailable", `No driver answers at ${problems.join("; ")}. ${cure}`);
      }
      await setTimeout(RETRY_MS);
    }
  }

  call<Reply>(send: (client: ControlClient, metadata: Metadata, done: requestCallback<Reply>) => void): Promise<Reply> {
    return new Promise((resolve, reject) => {
      send(this.client, this.metadata, (error, reply) => (error ? reject(this.explain(error)) : resolve(reply!)));
    });
  }

  explain(error: Error): MillraceError {
    const lost = `The driver at ${this.address} was lost before it answered. See what became of the request with \`millrace jobs\`.`;
    return fromStatus(error) ?? new MillraceError("unavailable", lost);
  }

  private probe(): Promise<Error | null> {
    return new Promise((resolve) =>
      this.client.listExecutors({}, this.metadata, { deadline: Date.now() + PROBE_MS }, resolve),
    );
  }
}
