import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests install from the package registry, so their files are named to stay out of `npm test`.
export default defineConfig({ ...base, test: { ...base.test, include: ["tests/packaging/*.install.ts"] } });
