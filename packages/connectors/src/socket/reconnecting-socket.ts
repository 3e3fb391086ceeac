import { connect, type Socket } from "node:net";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf } from "@millrace/shared";
import { tuning } from "../tuning.js";

/** A server that has lines ready sends them well within this time of accepting. */
const greetingMs = 250;
const keepAliveMs = 15_000;
/** A graceful stop reads on until nothing has arrived between two checks, or until the checks are used up. */
const gracefulStop = { checkMs: 50, maxChecks: 20 };

export interface SocketListener {
  data(bytes: Buffer): void;
  /** A connection has ended, so what comes next does not continue its bytes. */
  ended(byServer: boolean): void;
  warn(message: string): void;
}

export function addressOf(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** A TCP client that keeps connecting until it is stopped. */
export class ReconnectingSocket {
  /**
   * Whether the first connection has failed, delivered data, or stayed silent. Before that, input may be on its way.
   */
  firstConnectIsOver = false;
  private socket: Socket | undefined;
  private timer: NodeJS.Timeout | undefined;
  private delayMs: number = tuning.reconnectMs.first;
  private paused = false;
  private finishing = false;
  /** An outage gets one warning, however often the socket reconnects during it. */
  private warned = false;

  constructor(
    private readonly host: string,
    private readonly port: number,
    private readonly listener: SocketListener,
  ) {
    this.connect();
  }

  /** While paused, the kernel's buffers fill and TCP makes the sender wait. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    if (paused) this.socket?.pause();
    else this.socket?.resume();
  }

  /** Reads the bytes that are still in transit, since the sender regards them as delivered, and then stops. */
  async finish(): Promise<void> {
    this.finishing = true;
    for (let checks = 0, seen = -1; checks < gracefulStop.maxChecks; checks++) {
      if (this.socket === undefined || this.socket.bytesRead === seen) break;
      seen = this.socket.bytesRead;
      await sleep(gracefulStop.checkMs);
      // Node runs timers before it reads sockets. Without this turn, a busy thread would see no new bytes and stop
      // early.
      await setImmediate();
    }
    this.stop();
  }

  /** Hands over what this process has already taken from the kernel, and disconnects for good. */
  stop(): void {
    clearTimeout(this.timer);
    this.firstConnectIsOver = true;
    const socket = this.socket;
    if (socket === undefined) return;
    this.socket = undefined;
    this.drain(socket, false);
    socket.destroy();
  }

  private connect(): void {
    const socket = connect({ host: this.host, port: this.port, keepAlive: true, keepAliveInitialDelay: keepAliveMs });
    this.socket = socket;
    let problem = "the server closed the connection";
    this.timer = setTimeout(() => socket.destroy(new Error("no answer")), tuning.connectTimeoutMs);
    socket.on("connect", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => (this.firstConnectIsOver = true), greetingMs);
    });
    socket.on("data", (bytes: Buffer) => {
      this.firstConnectIsOver = true;
      this.warned = false;
      this.delayMs = tuning.reconnectMs.first;
      this.listener.data(bytes);
    });
    // A name with several addresses fails with an AggregateError, which has a code but no message.
    socket.on("error", (error) => (problem = messageOf(error) || String(codeOf(error))));
    socket.on("close", (hadError) => {
      if (this.socket === socket) this.retry(socket, problem, !hadError);
    });
    if (this.paused) socket.pause();
  }

  private retry(closed: Socket, problem: string, byServer: boolean): void {
    clearTimeout(this.timer);
    this.socket = undefined;
    this.firstConnectIsOver = true;
    this.drain(closed, byServer);
    if (this.finishing) return;
    if (!this.warned) {
      const address = addressOf(this.host, this.port);
      this.listener.warn(`No connection to ${address} (${problem}). Trying again until a server listens there.`);
    }
    this.warned = true;
    this.timer = setTimeout(() => this.connect(), this.delayMs);
    this.delayMs = Math.min(2 * this.delayMs, tuning.reconnectMs.longest);
  }

  private drain(socket: Socket, byServer: boolean): void {
    socket.removeAllListeners("data").pause();
    for (let bytes: unknown = socket.read(); Buffer.isBuffer(bytes); bytes = socket.read()) this.listener.data(bytes);
    this.listener.ended(byServer);
  }
}
