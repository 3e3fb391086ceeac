import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [
    {
      // The same as the bundler's text loader.
      name: "lua-as-text",
      transform: (source, id) => (id.endsWith(".lua") ? `export default ${JSON.stringify(source)};` : undefined),
    },
  ],
  test: {
    include: ["packages/*/test/**/*.test.ts", "tests/**/*.test.ts"],
    // Limits for a hung test, far above what any takes. No test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Node loads the build itself. Vitest would compile it anew, into code that reaches each import through a getter.
    server: { deps: { external: [/\/dist\/[^/]+\.js$/] } },
  },
});
