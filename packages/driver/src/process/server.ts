import {
  addHealthService,
  Application,
  createServer,
  listen,
  services,
  toStatus,
  type Address,
  type DriverHandlers,
  type Security,
} from "@millrace/runtime/rpc";
import { applicationService } from "../application/application-service.js";
import { openDashboard, type Dashboard, type DashboardOptions } from "../http/dashboard.js";
import { Lease } from "../membership/lease.js";
import { monitorService } from "../monitoring/monitor-service.js";
import { Monitor } from "../monitoring/monitor.js";
import { controlService } from "./control-service.js";
import { Leader } from "./leader.js";
import type { TermOptions } from "./term.js";

export interface DriverOptions extends TermOptions {
  readonly listen: Address;
  readonly security: Security;
  readonly dashboard?: DashboardOptions;
}

/**
 * How long a driver that is shutting down waits for running batches. The next leader replays any that did not finish.
 */
const SHUTDOWN_MS = 8000;

/** A driver's process: its servers and its lease. It serves executors and clients only while it leads. */
export class Driver {
  private leader: Leader | undefined;
  private readonly lease: Lease;
  private readonly server;
  private readonly monitor: Monitor;
  private closing = false;
  port = 0;
  dashboard: Dashboard | undefined;

  private constructor(private readonly options: DriverOptions) {
    this.lease = new Lease(options.store, options.log);
    this.server = createServer(options.security);
    this.monitor = new Monitor(() => this.leader, options.store);
    const leading = (): Leader => this.monitor.leader();
    const sessions: DriverHandlers = {
      Session(stream) {
        try {
          leading().executors.accept(stream);
        } catch (error) {
          stream.emit("error", toStatus(error));
        }
      },
    };
    this.server.addService(services.Driver.service, sessions);
    this.server.addService(Application.service, applicationService(leading, options.security.token));
    this.server.addService(services.Control.service, controlService(leading, options.store));
    this.server.addService(
      services.Monitor.service,
      monitorService(this.monitor, () => this.dashboard?.link()),
    );
    addHealthService(this.server, ["millrace.Control", "millrace.Driver", "millrace.Monitor"], this.whyNotReady);
  }

  private readonly whyNotReady = (): string | undefined =>
    this.closing ? "stopping" : this.leader ? undefined : "standby";

  static async listen(options: DriverOptions): Promise<Driver> {
    const driver = new Driver(options);
    driver.port = await listen(driver.server, options.listen, options.security);
    if (options.dashboard) {
      const { monitor, whyNotReady } = driver;
      driver.dashboard = await openDashboard(options.dashboard, { ...options, monitor, whyNotReady });
    }
    for (const warning of await options.store.warnings().catch(() => [])) options.log.warn(warning);
    return driver;
  }

  /**
   * Alternates between standing by and leading, until `close`. Whenever it becomes leader, it resumes the running jobs.
   */
  async serve(): Promise<void> {
    const { log } = this.options;
    for (let term = await this.lead(true); term; term = await this.lead(true)) {
      log.info("Leading");
      term.leader
        .resumeAll()
        .catch((error: unknown) => log.error(`The jobs cannot be listed. ${toStatus(error).details}`));
      await term.over;
    }
  }

  /** Takes the lease, or returns `undefined` if the driver was closed first. `over` resolves when it stops leading. */
  async lead(standby: boolean): Promise<{ leader: Leader; over: Promise<void> } | undefined> {
    const epoch = await this.lease.acquire(standby);
    if (epoch === undefined) return undefined;
    const leader = (this.leader = new Leader(this.options, epoch));
    const renewalFailed = (): void => leader.executors.sendToAll({ renewalFailed: {} });
    const over = this.lease.hold(epoch, renewalFailed).then(async () => {
      if (this.leader !== leader) return;
      this.options.log.warn("Another driver has taken the lease");
      this.leader = undefined;
      await leader.close();
    });
    return { leader, over };
  }

  /** Jobs finish their batch and stay recorded as running, so that the next leader resumes them. */
  async close(): Promise<void> {
    const { leader } = this;
    this.closing = true;
    if (leader) {
      const stopped = Promise.all([...leader.jobs.keys()].map((name) => leader.stop(name, "running")));
      await Promise.race([stopped, new Promise((resolve) => setTimeout(resolve, SHUTDOWN_MS).unref())]);
      this.leader = undefined;
      await leader.close();
    }
    await this.lease.release();
    this.server.forceShutdown();
    this.dashboard?.close();
  }
}
