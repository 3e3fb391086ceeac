import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests need root, buildah and Python, so their files are named to stay out of `npm test`.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["tests/containers/*.containers.ts"],
    globalSetup: ["tests/containers/set-up.ts"],
    testTimeout: 400_000,
  },
});
