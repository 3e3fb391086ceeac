import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// Replaying every case is slow, so the file is named to stay out of `npm test`, which replays a share of them.
export default defineConfig({ ...base, test: { ...base.test, include: ["tests/flink/*.flink.ts"] } });
