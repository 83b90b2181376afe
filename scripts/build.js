// Bundles src/ into dist/. Chunks are split at every dynamic import, so that a run loads only what
// its tasks need.
import { createHash } from "node:crypto";
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ensureDependencies } from "./setup.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const read = (/** @type {string[]} */ ...path) => readFileSync(join(root, ...path), "utf8");

/**
 * While `npm install -g <git URL>` prepares its temporary clone, it links the global folder to that
 * clone, and then unpacks the package through the link. This puts a real folder back.
 */
function undoStrayGlobalLink() {
  const { _PACOTE_NO_PREPARE_, npm_config_global, npm_config_global_prefix: prefix } = process.env;
  if (!_PACOTE_NO_PREPARE_ || npm_config_global !== "true" || !prefix) return;
  const place = join(
    prefix,
    process.platform === "win32" ? "" : "lib",
    "node_modules",
    "ws-workspace",
  );
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(place) !== realpathSync(root)) return;
  unlinkSync(place);
  mkdirSync(place);
}

undoStrayGlobalLink();
ensureDependencies();
const { build } = await import("esbuild");

/** The same sources and libraries always give the same id. */
function buildId() {
  const hash = createHash("sha256").update(read("package.json"));
  const files = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" });
  for (const file of files.filter((name) => name.endsWith(".ts")).sort()) {
    hash.update(read("src", file));
  }
  return hash.digest("hex").slice(0, 16);
}

/** @param {string[]} inputs The files that went into the bundle. */
function licences(inputs) {
  const folders = inputs.flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(read(folder, "package.json"));
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? read(folder, file).trim() : ""}\n`;
  });
}

const draft = join(root, `dist.${process.pid}.tmp`);
const { version } = JSON.parse(read("package.json"));
/** @type {import("esbuild").BuildOptions} */
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20.19",
  mainFields: ["module", "main"],
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: "none",
  logLevel: "warning",
  define: { WS_BUILD: JSON.stringify({ version, id: buildId() }) },
};

try {
  const { metafile } = await build({
    ...common,
    entryPoints: { main: "src/cli/main.ts", worker: "src/worker.ts", index: "src/index.ts" },
    outdir: draft,
    format: "esm",
    splitting: true,
    metafile: true,
    // Libraries written as CommonJS call require for Node's own modules.
    banner: { js: "const require=(name)=>process.getBuiltinModule(name);" },
  });
  await build({
    ...common,
    entryPoints: ["src/cli/start.ts"],
    outfile: join(draft, "start.cjs"),
    format: "cjs",
    plugins: [
      {
        name: "leave-main-out",
        setup: (bundler) =>
          bundler.onResolve({ filter: /^\.\/main\.ts$/ }, () => ({
            path: "./main.js",
            external: true,
          })),
      },
    ],
  });
  writeFileSync(join(draft, "LICENSES.txt"), licences(Object.keys(metafile.inputs)).join("\n\n"));
  // The library's entry point declares its own types, so that file alone gives them all.
  const { default: typescript } = await import("typescript");
  const types = typescript.transpileDeclaration(read("src", "index.ts"), {});
  writeFileSync(join(draft, "index.d.ts"), types.outputText);
  rmSync(join(root, "dist"), { recursive: true, force: true });
  renameSync(draft, join(root, "dist"));
} finally {
  rmSync(draft, { recursive: true, force: true });
}
