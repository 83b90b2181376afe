// The `test` of the tests that run programs for Windows.
import { existsSync } from "node:fs";
import { inject } from "vitest";
import { windowsFolder, windowsPackages } from "../../scripts/tools.js";
import { test as base } from "../support/native-fixtures.ts";
import { Wine } from "./wine.ts";

interface Fixtures {
  wine: Wine;
  /** A Wine that has Node and Ninja for Windows on its PATH. */
  windows: Wine;
}

export const test = base.extend<Fixtures>({
  wine: ({ sandbox, tools }, use) => {
    tools.need("wine64");
    return use(new Wine(sandbox, tools.need("wine"), inject("wineEnv")));
  },
  windows: ({ wine, skip }, use) => {
    const specs = Object.values(windowsPackages);
    const missing = specs.find((spec) => !existsSync(windowsFolder(spec)));
    if (missing) {
      const reason = `${missing} is missing (\`npm run test:platforms\` fetches it)`;
      if (process.env.CI) throw new Error(reason);
      console.warn(`SKIPPED: ${reason}`);
      skip(reason);
    }
    return use(wine.withPath(specs.map(windowsFolder)));
  },
});
