/** Asks CMake what the targets of an install tree's config files need. */
import { basename, dirname, join } from "node:path";
import { cmakePath, quoted } from "../../../exports/cmake-syntax.ts";
import { keyOf } from "../../../platform/digest.ts";
import { readIfPresent, remove, writeAtomically } from "../../../platform/fs/files.ts";
import { runProcess } from "../../../platform/process/run.ts";

/** An imported target, with the generator expressions evaluated for one language. */
export interface ProbedTarget {
  readonly name: string;
  readonly type: string;
  readonly location: string;
  /** On Windows, the import library. */
  readonly linkLocation: string;
  readonly includeDirs: readonly string[];
  readonly defines: readonly string[];
  readonly compileOptions: readonly string[];
  readonly features: readonly string[];
  readonly linkOptions: readonly string[];
  readonly linkDirs: readonly string[];
  /** Targets, files, names and flags: those for compiling against it, and those for linking it. */
  readonly compiledWith: readonly string[];
  readonly linkedWith: readonly string[];
  readonly linkLanguages: readonly string[];
}

export type ProbedTargets = Readonly<Record<"c" | "cpp", readonly ProbedTarget[]>>;

export interface ProbeRequest {
  readonly configFiles: readonly string[];
  /** A folder of the probe's own. */
  readonly dir: string;
  /** The generator and definitions that the variant is configured with. */
  readonly options: readonly string[];
  readonly hasCpp: boolean;
  readonly env: NodeJS.ProcessEnv;
  /** Whatever else the answer depends on. While nothing changes, CMake is not asked again. */
  readonly state: readonly string[];
}

export const CONFIG_FILE = /(Config|-config)\.cmake$/;

/**
 * Each property is evaluated as it stands, without what the target inherits, so that it is known
 * whose a flag is. Expressions that hold only while linking are first put into terms that always
 * do.
 */
const REPORT = `
string(ASCII 31 next_field)
string(ASCII 30 next_target)
function(ws_property target property)
  get_property(value TARGET \${target} PROPERTY \${property})
  string(REPLACE "$<LINK_LANG" "$<COMPILE_LANG" value "\${value}")
  string(REPLACE "$<HOST_LINK:" "$<1:" value "\${value}")
  string(REPLACE "$<DEVICE_LINK:" "$<0:" value "\${value}")
  set(value "\${value}" PARENT_SCOPE)
endfunction()
file(WRITE "\${CMAKE_BINARY_DIR}/empty.c" "")
add_executable(ws_user EXCLUDE_FROM_ALL "\${CMAKE_BINARY_DIR}/empty.c")
get_directory_property(targets IMPORTED_TARGETS)
set(report "")
foreach(target IN LISTS targets)
  get_property(type TARGET \${target} PROPERTY TYPE)
  get_property(suffix TARGET \${target} PROPERTY IMPORTED_CONFIGURATIONS)
  string(REGEX REPLACE ";.*" "" suffix "\${suffix}")
  string(TOUPPER "_\${suffix}" suffix)
  string(APPEND report "\${target}\${next_field}\${type}")
  foreach(property IMPORTED_LOCATION IMPORTED_IMPLIB IMPORTED_LINK_INTERFACE_LANGUAGES)
    set(value "")
    if(NOT type STREQUAL "INTERFACE_LIBRARY")
      ws_property(\${target} \${property}\${suffix})
      if(value STREQUAL "")
        ws_property(\${target} \${property})
      endif()
    endif()
    string(APPEND report "\${next_field}\${value}")
  endforeach()
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS COMPILE_FEATURES
      LINK_OPTIONS LINK_DIRECTORIES)
    ws_property(\${target} INTERFACE_\${property})
    string(APPEND report "\${next_field}\${value}")
  endforeach()
  ws_property(\${target} INTERFACE_LINK_LIBRARIES)
  if(value STREQUAL "" AND NOT type STREQUAL "INTERFACE_LIBRARY")
    ws_property(\${target} IMPORTED_LINK_INTERFACE_LIBRARIES\${suffix})
  endif()
  foreach(linking 0 1)
    string(REPLACE "$<LINK_ONLY:" "$<\${linking}:" items "\${value}")
    string(REPLACE "$<COMPILE_ONLY:" "$<$<NOT:\${linking}>:" items "\${items}")
    string(APPEND report "\${next_field}\${items}")
  endforeach()
  string(APPEND report "\${next_target}")
endforeach()
file(GENERATE OUTPUT "targets-$<COMPILE_LANGUAGE>.txt" CONTENT "\${report}" TARGET ws_user)
`;

function scriptFor({ configFiles, hasCpp }: ProbeRequest): string {
  const finding = configFiles.flatMap((file) => {
    const name = basename(file).replace(CONFIG_FILE, "");
    return [
      `set(${quoted(`${name}_DIR`)} ${quoted(cmakePath(dirname(file)))})`,
      `find_package(${quoted(name)} CONFIG REQUIRED NO_DEFAULT_PATH)`,
    ];
  });
  return [
    "cmake_minimum_required(VERSION 3.21)",
    `project(ws_probe LANGUAGES C${hasCpp ? " CXX" : ""})`,
    // Many config files name Threads::Threads and leave it to their user to find it.
    "find_package(Threads QUIET)",
    ...finding,
    REPORT,
  ].join("\n");
}

function readTargets(report: string): ProbedTarget[] {
  const list = (text = ""): string[] =>
    text
      .split(/(?<!\\);/)
      .filter(Boolean)
      .map((it) => it.replaceAll("\\;", ";"));
  return report
    .split("\x1e")
    .slice(0, -1)
    .map((record) => {
      const [name = "", type = "", location = "", linkLocation = "", ...lists] =
        record.split("\x1f");
      const next = (): string[] => list(lists.shift());
      return {
        ...{ name, type, location, linkLocation, linkLanguages: next() },
        ...{ includeDirs: next(), defines: next(), compileOptions: next(), features: next() },
        ...{ linkOptions: next(), linkDirs: next(), compiledWith: next(), linkedWith: next() },
      };
    });
}

/** The targets, or else what CMake said was wrong. */
export async function probeTargets(request: ProbeRequest): Promise<ProbedTargets | string> {
  const { dir, options, env, state } = request;
  const [out, script] = [join(dir, "out"), scriptFor(request)];
  const [stamp, key] = [
    join(out, "ws-probed"),
    keyOf(JSON.stringify([script, options, state]), 32),
  ];
  if (String(readIfPresent(stamp)) !== key) {
    remove(out);
    writeAtomically(join(dir, "CMakeLists.txt"), script);
    const command = ["cmake", "-S", dir, "-B", out, ...options];
    const { code, stderr } = await runProcess({ command, cwd: dir, env, input: "" });
    if (code !== 0) return stderr.trim();
    writeAtomically(stamp, key);
  }
  const [c, cpp] = ["C", "CXX"].map((it) => readIfPresent(join(out, `targets-${it}.txt`)));
  return { c: readTargets(String(c ?? "")), cpp: readTargets(String(cpp ?? c ?? "")) };
}
