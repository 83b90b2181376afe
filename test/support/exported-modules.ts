// Tiny stand-ins for zlib and libpng, which Debian's -dev packages compete with in every search.
import fs from "node:fs/promises";
import type { IvyRepository } from "./ivy-repository.ts";
import { printing, writeFiles } from "./native-project.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

interface Form {
  /** The folder in the module, such as x64_Debug. */
  variant: string;
  /** What zlib's function returns, and so the program prints. */
  value: number;
  linkages?: ("shared" | "static")[];
  /** Such as the d of libpng16d. */
  postfix?: string;
  compiler?: string;
}

/** It compiles only with the workspace's headers and libpng's define, and never calls zlib. */
export const PNG_MAIN = printing(["ws_png()", "WS_PNG_HEADER"], "#include <png.h>");

export const ARM64 = { native: { platforms: { arm64: {} } } };
export const ARM64_GCC = "aarch64-linux-gnu-gcc";

function pkgConfig(name: string, ...lines: string[]): string {
  const head = ["prefix=/gone", "libdir=${prefix}/lib", `Name: ${name}`, "Description: x"];
  return [...head, ...lines].join("\n");
}

async function buildForm(dir: Workspace, tools: Tools, form: Form): Promise<void> {
  const { variant, value, linkages = ["shared"], postfix = "", compiler = "gcc" } = form;
  const [z, png, name] = [`zlib/${variant}`, `libpng/${variant}`, `png16${postfix}`];
  await writeFiles(dir, {
    [`${z}/include/zlib.h`]: '#define ZLIB_VERSION "9.9.9"\nint ws_z(void);',
    [`${z}/lib/pkgconfig/zlib.pc`]: pkgConfig(
      "zlib",
      "Version: 9.9.9",
      "Cflags: -I${prefix}/include",
      "Libs: -L${libdir} -lz",
    ),
    [`${png}/include/png.h`]: [
      "#ifndef WS_PNG\n#error WS_PNG is missing\n#endif",
      `#define WS_PNG_HEADER ${value}`,
      "int ws_png(void);",
    ].join("\n"),
    [`${png}/lib/pkgconfig/libpng16.pc`]: pkgConfig(
      "libpng",
      "Version: 1.6.99",
      "Requires.private: zlib",
      "Cflags: -I${prefix}/include -DWS_PNG",
      `Libs: -L\${libdir} -l${name}`,
    ),
    "z.c": `int ws_z(void) { return ${value}; }`,
    "png.c": "int ws_z(void); int ws_png(void) { return ws_z(); }",
  });
  const shared = (folder: string, file: string, ...args: string[]): string[] => [
    `${compiler} -shared -o ${folder}/lib/${file}.1 -Wl,-soname,${file}.1 ${args.join(" ")}`,
    `cp ${folder}/lib/${file}.1 ${folder}/lib/${file}`,
  ];
  const lines = [`${compiler} -fPIC -c z.c png.c`];
  if (linkages.includes("shared")) {
    const runPath = "'-Wl,--enable-new-dtags,-rpath,$ORIGIN'";
    lines.push(...shared(z, "libz.so", "z.o"));
    lines.push(...shared(png, `lib${name}.so`, "png.o", `-L${z}/lib -lz`, runPath));
  }
  if (linkages.includes("static"))
    lines.push(`ar rcs ${z}/lib/libz.a z.o`, `ar rcs ${png}/lib/lib${name}.a png.o`);
  await tools.run("bash", ["-ec", lines.join("\n")], { cwd: dir.dir });
}

/** Publishes org:zlib and org:libpng, which needs it, and makes the workspace fetch libpng. */
export async function fetchPng(
  { workspace, repo, tools }: { workspace: Workspace; repo: IvyRepository; tools: Tools },
  forms: Form[],
  { version = "1.0", blocks = {} } = {},
): Promise<void> {
  for (const tool of ["zlib", "png", "pkg-config"] as const) tools.need(tool);
  const dir = await workspace.another({ name: "modules" });
  for (const form of forms) await buildForm(dir, tools, form);
  const filesOf = async (name: string) => {
    const read = async (file: string) => [file, await fs.readFile(dir.path(name, file))];
    return Object.fromEntries(await Promise.all((await dir.tree(name)).map(read)));
  };
  await repo.add(`org:zlib:${version}`, await filesOf("zlib"));
  await repo.add(`org:libpng:${version}`, await filesOf("libpng"), {
    dependencies: [`org:zlib:${version}`],
  });
  await workspace.declare(repo, { "dep/libpng": `org:libpng:${version}` }, blocks);
  await workspace.write("main.c", PNG_MAIN);
  await workspace.ok("fetch");
}

/** Runs lines of bash in the workspace, and gives what they print. */
export function shellIn(workspace: Workspace, tools: Tools) {
  const env = { LC_ALL: "C", LD_LIBRARY_PATH: undefined, CC: undefined, CXX: undefined };
  return async (...lines: string[]): Promise<string> => {
    const result = await tools.run("bash", ["-ec", lines.join("\n")], { cwd: workspace.dir, env });
    return result.stdout.trim();
  };
}
