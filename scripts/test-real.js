// `npm run test:real`: as `npm test`, for the slow tests that build real libraries from source.
import {
  build,
  ensureCondaPackage,
  ensureDebianSource,
  ensureDependencies,
  ensureTools,
  ensureUpstreamArchive,
  runTests,
} from "./setup.js";
import { STACK } from "./third-party-stack.js";
import { condaPackages } from "./tools.js";

ensureDependencies();
ensureTools([
  ...["aarch64-g++", "cmake", "g++", "gcc", "make", "meson", "ninja", "pkg-config"],
  ...["nginx", "qemu-aarch64", "readelf"],
  // The system's own copies, which no build may take.
  ...["fmt", "png", "spdlog", "zlib"],
]);
for (const name of [
  ...["zlib", "libpng1.6", "fmtlib", "spdlog", "tinyxml2", "pcre2"],
  ...["lua5.4", "cjson", "googletest"],
])
  ensureDebianSource(name);
for (const { debian } of Object.values(STACK)) ensureUpstreamArchive(debian);
for (const spec of Object.values(condaPackages)) ensureCondaPackage(spec);
build();
runTests("real");
