import { defineConfig } from "vitest/config";
import base from "../../../vitest.config.js";

// These tests need Java, so their files are named to stay out of `npm test`.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["tests/connectors/kafka/*.kafka.ts"],
    globalSetup: ["tests/connectors/kafka/broker.ts"],
  },
});
