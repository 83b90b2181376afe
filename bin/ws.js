#!/usr/bin/env node
// CommonJS, because starting the ES module loader costs more than a fetch with nothing to do.
try {
  require.resolve("../dist/start.cjs");
} catch {
  process.stderr.write("error: ws is not built yet\nhint: run `npm run build` in its folder\n");
  process.exit(1);
}
require("../dist/start.cjs");
