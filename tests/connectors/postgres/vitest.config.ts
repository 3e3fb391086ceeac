import { defineConfig } from "vitest/config";
import base from "../../../vitest.config.js";

// These tests restart servers and clusters, so their files are named to stay out of `npm test`.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["tests/connectors/postgres/*.postgres.ts"],
    globalSetup: ["tests/connectors/postgres/set-up.ts"],
    // Far from UTC, and not by whole hours, so that any value that depends on the time zone shows.
    env: { TZ: "Pacific/Chatham" },
  },
});
