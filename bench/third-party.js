// Twelve real libraries, beside a script that builds and installs them one after another.
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import path from "node:path";
import { ensureUpstreamArchive } from "../scripts/setup.js";
import { STACK, stackProject, upstreamArchive } from "../scripts/third-party-stack.js";
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { serve } from "./nginx.js";
import { compareWithNinja } from "./over-ninja.js";

export const tools = ["cmake", "curl", "g++", "gcc", "make", "meson", "nginx", "ninja"];

const names = Object.keys(STACK);
const rounds = 3;

const cmake = (options, folder = ".") =>
  `cmake -G Ninja -S ${folder} -B out -DCMAKE_BUILD_TYPE=Debug -DCMAKE_INSTALL_PREFIX=$PREFIX \
  -DCMAKE_PREFIX_PATH=$PREFIX -DCMAKE_POSITION_INDEPENDENT_CODE=ON ${options}; ninja -C out install`;
const configure = (options) =>
  `CFLAGS="-O0 -g -fPIC" ./configure --prefix=$PREFIX ${options}; make -j$JOBS; make install`;

/** With the options that ws gives: static, and no tests. */
const RECIPES = {
  zlib: configure(""),
  png: cmake("-DPNG_SHARED=OFF -DPNG_TESTS=OFF"),
  jpeg: cmake("-DENABLE_SHARED=OFF"),
  fmt: cmake("-DFMT_TEST=OFF"),
  spdlog: cmake("-DSPDLOG_FMT_EXTERNAL=ON"),
  "yaml-cpp": cmake("-DYAML_CPP_BUILD_TESTS=OFF"),
  json: cmake("-DJSON_BuildTests=OFF"),
  zstd: cmake("-DZSTD_BUILD_SHARED=OFF", "build/cmake"),
  tinyxml2:
    "meson setup out --prefix=$PREFIX -Ddefault_library=static -Dtests=false; ninja -C out install",
  pcre2: configure("--enable-static --disable-shared"),
  lua: 'make -C src -j$JOBS a CFLAGS="-O0 -g -fPIC"; cp src/liblua.a $PREFIX/lib; cp src/*.h $PREFIX/include',
  flatbuffers: cmake("-DFLATBUFFERS_BUILD_TESTS=OFF"),
};

/** @param {(debian: string) => string} urlOf */
function scriptFor(urlOf) {
  const steps = names.map((name) => {
    const unpack = `curl -sSf -o ${name}.tar '${urlOf(STACK[name].debian)}'; mkdir ${name}
      tar -xf ${name}.tar -C ${name} --strip-components=1`;
    return `${unpack}; cd ${name}; ${RECIPES[name]}; cd ..`;
  });
  return ["PREFIX=$PWD/prefix", `JOBS=${availableParallelism()}`, ...steps].join("\n");
}

/** The libraries whose build has left a log since the last call. */
function takeBuilt({ cwd }) {
  const dir = path.join(cwd, ".ws/build/third-party");
  mkdirSync(dir, { recursive: true });
  const built = readdirSync(dir).map((it) => it.replace(/-\w+$/, ""));
  rmSync(dir, { recursive: true });
  return built.sort().join(", ") || "none";
}

/** @param {string} scratch */
export async function run(scratch) {
  const folder = (name) => {
    mkdirSync(path.join(scratch, name), { recursive: true });
    return path.join(scratch, name);
  };
  for (const { debian } of Object.values(STACK)) {
    ensureUpstreamArchive(debian);
    const archive = upstreamArchive(debian);
    copyFileSync(archive, path.join(folder("served"), path.basename(archive)));
  }
  const { url } = await serve(folder("served"), scratch);
  const urlOf = (debian) => `${url}/${path.basename(upstreamArchive(debian))}`;
  const ws = (name, home, more = {}, task = "buildDependencies") => {
    const cwd = folder(name);
    for (const [file, text] of Object.entries(stackProject(names, urlOf, more)))
      writeFileSync(path.join(cwd, file), text);
    const argv = [process.execPath, path.join(import.meta.dirname, "../bin/ws.js"), task];
    return { argv, cwd, env: { WS_HOME: folder(home), WS_LAUNCHER: "none" } };
  };
  const once = async (command) => {
    const seconds = await execute(command);
    return { median: seconds, least: seconds, most: seconds };
  };

  printTitle(`The first build of ${names.length} libraries, from their archives; one round`);
  const script = await once({ argv: ["sh", "-ec", scriptFor(urlOf)], cwd: folder("script") });
  const pushing = { binaryCache: { ivy: folder("served/binaries"), push: true } };
  const first = await once(ws("first", "home", pushing));
  printTiming("ws buildDependencies", first);
  printTiming("the script", script);
  printRatio(first, script, 0.9);

  const reading = { binaryCache: { ivy: `${url}/binaries` } };
  const later = [
    ["A second workspace", 0.02, (round) => ws(`second-${round}`, "home")],
    ["Another machine", 0.05, (round) => ws(`other-${round}`, `home-${round}`, reading)],
  ];
  for (const [title, target, contender] of later) {
    printTitle(`${title}; median of ${rounds}`);
    const [timing] = await race([contender], rounds);
    const built = takeBuilt(contender(rounds));
    printTiming("ws buildDependencies", timing);
    printRatio(timing, script, target);
    printVerdict("libraries built", built, "none", built === "none");
  }

  const build = ws("first", "home", {}, "build");
  await execute(build);
  await compareWithNinja("Nothing to do", build, () => {});

  printTitle("A patch for zlib");
  takeBuilt(build);
  const patched = { thirdPartyDependencies: { "dep/zlib": { patches: "zlib.patch" } } };
  writeFileSync(path.join(build.cwd, "ws.user.yaml"), JSON.stringify(patched));
  writeFileSync(
    path.join(build.cwd, "zlib.patch"),
    "--- /dev/null\n+++ b/NEW\n@@ -0,0 +1 @@\n+x\n",
  );
  await execute(build);
  const built = takeBuilt(build);
  printVerdict("libraries built", built, "png, zlib", built === "png, zlib");
}
