// Bundles src/ into dist/. The bundles are CommonJS, which starts faster than ES modules. The command
// is split at its dynamic imports, and its chunks are loaded from V8's code cache: see chunks.js.

import { createHash } from "node:crypto";
import {
  existsSync,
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
import { join, relative } from "node:path";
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

/**
 * The notice that opens the code of a library without a licence file. Bundling drops it.
 * @param {string} folder
 * @param {string | undefined} main
 */
function noticeIn(folder, main) {
  if (!main || !existsSync(join(root, folder, main))) return "";
  return (
    /^\/\*!([\s\S]*?)\*\//
      .exec(read(folder, main))?.[1]
      ?.replace(/^ \* ?/gm, "")
      .trim() ?? ""
  );
}

/** @param {string[]} inputs The files that went into the bundle. */
function licences(inputs) {
  const folders = inputs.flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => {
    const { name, version, license, main } = JSON.parse(read(folder, "package.json"));
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    const text = file ? read(folder, file).trim() : noticeIn(folder, main);
    return `${name} ${version} (${license})\n\n${text}\n`;
  });
}

/** Large libraries that few runs need. Each gets a file of its own, which the others never read. */
const ON_DEMAND = [
  "@openpgp/seek-bzip",
  "@zip.js/zip.js/lib/zip-core-native.js",
  "execa",
  "simple-git",
  "http-proxy-agent",
  "https-proxy-agent",
  "iconv-lite",
  "log-update",
  "lzma1",
  "socks-proxy-agent",
  "string-width",
  "tar/header",
  "wrap-ansi",
  "xz-decompress",
  "zstddec/stream",
];
const nameOf = (/** @type {string} */ library) => `lib-${library.replace(/^@|\/.*/g, "")}`;

const draft = join(root, `dist.${process.pid}.tmp`);
const { version } = JSON.parse(read("package.json"));
const [WS_VERSION, WS_BUILD_ID] = [version, buildId()].map((it) => JSON.stringify(it));

/** @type {import("esbuild").Plugin["setup"]} */
function leaveOut(bundler) {
  bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind, importer }) => {
    // Only for subcommands in files of their own, and slow to load.
    if (path === "node:child_process" && importer.includes("commander")) {
      return { path, namespace: "unused" };
    }
    // A library that uses another of them gets its own copy, as its imports expect an ES module.
    const isFromSource =
      kind !== "entry-point" && !relative(root, importer).includes("node_modules");
    const isOwnFile = isFromSource && ON_DEMAND.includes(path);
    return isOwnFile ? { path: `./${nameOf(path)}.cjs`, external: true } : undefined;
  });
  bundler.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
}

/** @param {import("esbuild").BuildOptions} options */
function bundle(options) {
  return build({
    absWorkingDir: root,
    outdir: draft,
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20.19",
    supported: { "dynamic-import": false },
    mainFields: ["module", "main"],
    // Its ES modules, of which only what is used is kept and run.
    alias: { yaml: "./node_modules/yaml/browser/index.js" },
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: "none",
    logLevel: "warning",
    metafile: true,
    define: { WS_VERSION, WS_BUILD_ID, "import.meta.dirname": "__dirname" },
    plugins: [{ name: "leave-out", setup: leaveOut }],
    ...options,
  });
}

/**
 * Node 20 cannot import TypeScript by itself.
 * @param {string} file
 */
async function importSource(file) {
  const { outputFiles } = await bundle({ entryPoints: [file], format: "esm", write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** Returns the files that went into it. */
async function bundleCommand() {
  const { packChunks } = await import("./chunks.js");
  const { outputFiles, metafile } = await bundle({
    entryPoints: { main: "src/cli/main.ts" },
    format: "esm",
    splitting: true,
    supported: {},
    write: false,
  });
  const entry = outputFiles.find(({ path }) => path === join(draft, "main.cjs"));
  const { source, compiled } = packChunks([...new Set([entry, ...outputFiles])]);
  writeFileSync(join(draft, "main.cjs"), source);
  const { CODE_CACHE_FILE, packCodeCache } = await importSource("src/cli/code-cache.ts");
  writeFileSync(join(draft, CODE_CACHE_FILE), packCodeCache(compiled));
  return Object.keys(metafile.inputs);
}

try {
  const { metafile } = await bundle({
    entryPoints: {
      start: "src/cli/start.ts",
      "msvc-step": "src/cli/msvc-step.ts",
      "swift-step": "src/cli/swift-step.ts",
      worker: "src/worker.ts",
      index: "src/index.ts",
      ...Object.fromEntries(ON_DEMAND.map((library) => [nameOf(library), library])),
    },
  });
  const inputs = [...Object.keys(metafile.inputs), ...(await bundleCommand())];
  // The graph page carries its layout library, and that its own licence.
  const dagre = "node_modules/@dagrejs/dagre";
  writeFileSync(
    join(draft, "dagre.js"),
    `/*\n${read(dagre, "LICENSE")}*/\n${read(dagre, "dist", "dagre.min.js")}`,
  );
  writeFileSync(
    join(draft, "LICENSES.txt"),
    [read("LICENSE"), ...licences([...inputs, dagre])].join("\n\n"),
  );
  // The library's entry point declares its own types, so that file alone gives them all.
  const { default: typescript } = await import("typescript");
  const types = typescript.transpileDeclaration(read("src", "index.ts"), {});
  writeFileSync(join(draft, "index.d.cts"), types.outputText);
  rmSync(join(root, "dist"), { recursive: true, force: true });
  renameSync(draft, join(root, "dist"));
} finally {
  rmSync(draft, { recursive: true, force: true });
}
