// `npm run test:platforms`: as `npm test`, for the tests of Windows and its tools, and of Swift.
import {
  build,
  ensureDependencies,
  ensureSwift,
  ensureTools,
  ensureWindowsPackage,
  runTests,
} from "./setup.js";
import { windowsPackages } from "./tools.js";

ensureDependencies();
const missing = ensureTools([
  "chromium",
  "clang-cl",
  "g++",
  "gcc",
  "lld-link",
  "llvm-readobj",
  "mingw",
  "ninja",
  "wine",
  "wine64",
  "wineserver",
  "xbuild",
]);
if (!missing.includes("wine")) Object.values(windowsPackages).forEach(ensureWindowsPackage);
ensureSwift();
build();
runTests("platforms");
