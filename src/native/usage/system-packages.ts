/** Libraries that are installed on this machine, as its pkg-config describes them. */
import { WsError } from "../../platform/error.ts";
import { expandHome } from "../../platform/fs/home.ts";
import { findProgram, runSync } from "../../platform/process/programs.ts";
import { splitWords } from "../../platform/process/quoting.ts";
import type { GraphContext } from "../graph/context.ts";
import type { Library } from "../graph/library.ts";

type Flags = Pick<Library, "compileArgs" | "linkArgs">;

/** Undefined if pkg-config is missing or does not know a package. */
export function pkgConfigFlags(
  packages: readonly string[],
  { inputs, env, target }: GraphContext,
): Flags | undefined {
  const names = [
    inputs.variable("PKG_CONFIG") ?? `${target.toolchain.prefix}pkg-config`,
    "pkg-config",
  ];
  const program = names.map((name) => findProgram(expandHome(name), inputs)).find(Boolean);
  for (const name of ["PATH", "LIBDIR", "SYSROOT_DIR"]) inputs.variable(`PKG_CONFIG_${name}`);
  if (!program) return undefined;
  const [compile, link, files] = ["--cflags", "--libs", "--path"].map((it) => {
    // pkg-config puts a backslash before each byte of a letter that is not ASCII.
    const { ok, stdout } = runSync([program, it, "--", ...packages], env, undefined, "latin1");
    const bytes = stdout.replace(/\\(.)/g, (pair, byte: string) => (byte < "\x80" ? pair : byte));
    return { ok, stdout: Buffer.from(bytes, "latin1").toString() };
  });
  for (const file of files?.stdout.split("\n").filter(Boolean) ?? []) inputs.fileState(file);
  return compile?.ok && link?.ok
    ? { compileArgs: splitWords(compile.stdout), linkArgs: splitWords(link.stdout) }
    : undefined;
}

/** The flags of the packages that the library called `user` names. */
export function requiredFlags(
  user: string,
  packages: readonly string[] | undefined,
  context: GraphContext,
): Flags {
  const flags = packages ? pkgConfigFlags(packages, context) : { compileArgs: [], linkArgs: [] };
  if (flags) return flags;
  const message = `${user}: pkg-config does not know ${packages?.join(", ")}`;
  throw new WsError("native.missing", message, {
    hint: "install pkg-config and the library's development package, or set PKG_CONFIG_PATH",
  });
}
