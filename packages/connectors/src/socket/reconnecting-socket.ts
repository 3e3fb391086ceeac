import { connect, type Socket } from "node:net";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf } from "@millrace/shared";
import { tuning } from "../tuning.js";

/** A server that has lines ready sends them well within this time of accepting. */
const greetingMs = 250;
const keepAliveMs = 15_000;
/** A graceful stop reads on until the connection has been quiet for one look, and for at most so many looks. */
const parting = { lookMs: 50, looks: 20 };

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
  /** Whether the first attempt has failed, delivered something, or shown a server with nothing to say. */
  hasOutcome = false;
  private socket: Socket | undefined;
  private timer: NodeJS.Timeout | undefined;
  private delayMs: number = tuning.reconnectMs.first;
  private paused = false;
  private finishing = false;
  /** An outage gets one warning, however many attempts it takes. */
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

  /** Reads what is still on its way, which the sender takes for delivered, and then stops. */
  async finish(): Promise<void> {
    this.finishing = true;
    for (let look = 0, seen = -1; look < parting.looks && this.socket && this.socket.bytesRead !== seen; look++) {
      seen = this.socket.bytesRead;
      await sleep(parting.lookMs);
      // Timers run before sockets are read, so a busy thread would otherwise find any connection quiet.
      await setImmediate();
    }
    this.stop();
  }

  /** Hands over what this process has already taken from the kernel, and disconnects for good. */
  stop(): void {
    clearTimeout(this.timer);
    this.hasOutcome = true;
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
      this.timer = setTimeout(() => (this.hasOutcome = true), greetingMs);
    });
    socket.on("data", (bytes: Buffer) => {
      this.hasOutcome = true;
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
    this.hasOutcome = true;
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
