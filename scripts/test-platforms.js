// `npm run test:platforms`: as `npm test`, for the tests of Windows and its tools.
import { build, ensureDependencies, ensureTools, ensureWindowsPackage, runTests } from "./setup.js";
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
build();
runTests("platforms");
