// One tiny library and program for each build system that `buildWith` names.
import { stringify } from "yaml";
import { printing, writeFiles } from "./native-project.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

export const SYSTEMS = ["cmake", "meson", "configure", "command"] as const;
export type System = (typeof SYSTEMS)[number];

export const cmakeLists = (...lines: string[]) =>
  ["cmake_minimum_required(VERSION 3.19)", "project(it C)", ...lines].join("\n");

const MAKEFILE = `out = build/obj-$(WS_PLATFORM)-$(WS_CONFIGURATION)
install:
\tmkdir -p $(out) "$(P)/lib" "$(P)/bin" "$(P)/include"
\t$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared it.c -o $(out)/libit.so $(LIBS)
\t$(CC) $(CPPFLAGS) $(CFLAGS) main.c -L$(out) $(LDFLAGS) -lit -o $(out)/app
\tcp $(out)/libit.so "$(P)/lib" && cp $(out)/app "$(P)/bin" && cp it.h "$(P)/include"`;

/** Each installs lib/libit.so, bin/app and include/it.h. `library` is linked by its plain name. */
function scriptsOf(system: System, library: string | undefined): Record<string, string> {
  const flag = library ? `-l${library}` : "";
  const meson = library ? `meson.get_compiler('c').find_library('${library}')` : "[]";
  return {
    cmake: {
      "CMakeLists.txt": cmakeLists(
        "add_library(it SHARED it.c)",
        ...(library
          ? [
              `find_package(${library} REQUIRED)`,
              `target_link_libraries(it ${library}::${library})`,
            ]
          : []),
        "add_executable(app main.c)",
        "target_link_libraries(app it)",
        "install(TARGETS it app)",
        "install(FILES it.h TYPE INCLUDE)",
      ),
    },
    meson: {
      "meson.build": `project('it', 'c')
it = shared_library('it', 'it.c', dependencies: ${meson}, install: true)
app = executable('app', 'main.c', link_with: it, install: true)
install_headers('it.h')`,
    },
    configure: {
      "configure.ac": `AC_INIT([it], [1])
AM_INIT_AUTOMAKE([foreign no-dist])
AC_PROG_CC
AC_CONFIG_FILES([Makefile])
AC_OUTPUT`,
      // Without libtool, which would take several times as long.
      "Makefile.am": `shareddir = $(libdir)
shared_PROGRAMS = libit.so
libit_so_SOURCES = it.c
libit_so_LDFLAGS = -shared
libit_so_LDADD = ${flag}
bin_PROGRAMS = app
app_SOURCES = main.c
app_LDFLAGS = -L.
app_LDADD = -lit
app_DEPENDENCIES = libit.so
include_HEADERS = it.h`,
    },
    command: { Makefile: `LIBS = ${flag}\n${MAKEFILE}` },
  }[system];
}

export function manifestOf(system: System, args: string[] = [], blocks: object = {}): string {
  const target = system === "command" ? ["make", "P=<Install>"] : ".";
  return stringify({ name: "it", buildWith: { [system]: target, args }, ...blocks });
}

interface ProjectOptions {
  /** Of it.c, which defines `int it(void)`. The program prints its result. */
  source?: string;
  library?: string;
  /** Added to the end of these files, or written as new ones. */
  extra?: Record<string, string>;
}

export async function writeProject(
  project: Workspace,
  tools: Tools,
  system: System,
  { source = "int it(void) { return 1; }", library, extra = {} }: ProjectOptions = {},
): Promise<void> {
  tools.need(system === "cmake" || system === "meson" ? system : "make");
  const files: Record<string, string> = {
    "ws.yaml": manifestOf(system),
    "it.h": "int it(void);",
    "it.c": source,
    "main.c": printing("it()", '#include "it.h"'),
    ...scriptsOf(system, library),
  };
  for (const [path, text] of Object.entries(extra))
    files[path] = path in files ? `${files[path]}\n${text}` : text;
  await writeFiles(project, files);
  if (system !== "configure") return;
  tools.need("autoreconf");
  await tools.run("bash", ["-c", "autoreconf --install"], { cwd: project.dir });
}
