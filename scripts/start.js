// `npm start`: sets up, builds, and runs the demo.
import { build, ensureDependencies } from "./setup.js";

ensureDependencies();
build();
// Loaded late, because it imports packages that a fresh clone has only just installed.
await import("./demo.js");
