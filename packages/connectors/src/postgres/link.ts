import { UnavailableError } from "@millrace/shared";
import pLimit from "p-limit";
import type { PostgresAddress } from "./address.js";
import { explain, isReply } from "./failures.js";
import { Session } from "./session.js";

/** A connection that opens at its first use, and has one user at a time. A failure ends it, and so its transaction. */
export class PostgresLink {
  private session: Session | undefined;
  private closings = 0;
  private readonly oneAtATime = pLimit(1);

  constructor(private readonly address: PostgresAddress) {}

  use<T>(directory: string, work: (session: Session) => Promise<T>): Promise<T> {
    const { closings } = this;
    return this.oneAtATime(async () => {
      try {
        if (!this.session?.isOpen) this.session = await Session.open(this.address, directory);
        if (closings !== this.closings) throw new UnavailableError(`The job let go of ${this.address.description}.`);
        return await work(this.session);
      } catch (error) {
        this.session?.close();
        throw isReply(error) ? explain(error, this.address.description) : error;
      }
    });
  }

  close(): void {
    this.closings++;
    this.session?.close();
  }
}
