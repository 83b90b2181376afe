import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** These need the npm settings of whoever starts them, so they never run as another user. */
const INSTALL = "test/e2e/install.test.ts";

export default defineConfig({
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: "host",
          include: ["test/**/*.test.ts"],
          exclude: ["test/platforms/**", "test/real/**", INSTALL],
        },
      },
      { extends: true, test: { name: "install", include: [INSTALL] } },
      { extends: true, test: { name: "real", include: ["test/real/*.test.ts"] } },
      {
        extends: true,
        test: {
          name: "platforms",
          include: ["test/platforms/*.test.ts"],
          globalSetup: "test/platforms/wine-prefix.ts",
        },
      },
    ],
    // Tests mostly wait for the processes that they start, so no core needs to be kept free.
    maxWorkers: availableParallelism(),
    // These only end a test that hangs. No test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 10 } },
  },
});
