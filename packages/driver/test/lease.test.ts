import { createLogger } from "@millrace/runtime";
import { MillraceError } from "@millrace/shared";
import { createMemoryStore } from "@millrace/store";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Lease } from "../src/membership/lease.js";

// The clock is false, and a wait moves it on at once.
vi.mock("node:timers/promises", () => ({ setTimeout: async (delayMs: number) => (pass(delayMs), true) }));
beforeEach(() => void vi.useFakeTimers({ toFake: ["Date", "performance"] }));
afterEach(() => void vi.useRealTimers());

const pass = (ms: number) => vi.advanceTimersByTime(ms);
const STALL_MS = 60_000;

/** How long a driver waits for the lease of `other`, who has `leftMs` of it. `before` runs before each poll. */
async function msToTake(
  { leftMs = 3000, standby = true },
  before: (poll: number, other: { renew(): Promise<unknown>; resign(): Promise<void> }) => unknown = () => {},
): Promise<number> {
  const store = createMemoryStore();
  const lead = store.lead.bind(store);
  await lead("other", leftMs);
  const start = Date.now();
  let polls = 0;
  store.lead = async (...args) => {
    if (++polls > 1000) throw new Error("It never took the lease.");
    await before(polls, { renew: () => lead("other", 3000), resign: () => store.resign("other") });
    return lead(...args);
  };
  await new Lease(store, createLogger("silent")).acquire(standby);
  return Date.now() - start;
}

describe.each([true, false])("standby: %s", (standby) => {
  it("takes a dead holder's lease as soon as it runs out, also over a slow link", async () => {
    expect(await msToTake({ standby })).toBe(3000);
    expect(await msToTake({ standby, leftMs: 1500 })).toBe(1500);
    expect(await msToTake({ standby }, () => pass(250))).toBe(3250);
  });

  it("gives the holder of a lease that had run out a second to renew it", async () => {
    expect(await msToTake({ standby, leftMs: -STALL_MS })).toBe(1000);
  });

  it("takes a lease that is given up at once", async () => {
    expect(await msToTake({ standby }, (_, other) => other.resign())).toBe(0);
    expect(await msToTake({ standby }, (poll, other) => poll === 2 && other.resign())).toBe(250);
  });

  it("counts a stall of the store as one poll's time more", async () => {
    expect(await msToTake({ standby }, (poll) => poll === 2 && pass(STALL_MS))).toBe(STALL_MS + 3000 - 250);
  });
});

it("counts an outage of the store as a stall", async () => {
  const away = (poll: number) => {
    if (poll > 1 && poll <= 41) throw new MillraceError("unavailable", "away");
  };
  expect(await msToTake({}, away)).toBe(40 * 250 + 3000 - 250);
});

it("leaves a holder alone whose every renewal runs out before the store answers again", async () => {
  const slowly = (poll: number, other) => poll <= 40 && other.renew().then(() => pass(STALL_MS));
  const lastRenewalSeenAt = 40 * STALL_MS + 39 * 250;
  expect(await msToTake({}, slowly)).toBe(lastRenewalSeenAt + 3000);
  await expect(msToTake({ standby: false }, slowly)).rejects.toThrow("in use by another Millrace process, other.");
});
