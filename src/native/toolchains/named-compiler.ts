/** The compiler that `CXX` or `CC` names. */
import type { ToolchainSpec } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { expandHome } from "../../platform/fs/home.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { findProgram } from "../../platform/process/programs.ts";
import { splitWords } from "../../platform/process/quoting.ts";

export interface NamedCompiler extends ToolchainSpec {
  readonly variable: string;
  readonly exists: boolean;
}

const LAUNCHER = /(^|[/\\])(s?ccache|distcc|icecc)(\.exe)?$/i;

function kindOf(compiler: string): ToolchainSpec["kind"] {
  if (/(^|[-/\\])cl(\.exe)?$/i.test(compiler)) return "msvc";
  return compiler.includes("clang") ? "clang" : "gcc";
}

/** As make reads it, with arguments. ws chooses the launcher and the standard itself. */
export function namedCompiler(inputs: Inputs): NamedCompiler | undefined {
  const variable = inputs.variable("CXX") ? "CXX" : "CC";
  const value = inputs.variable(variable)?.trim();
  if (!value) return undefined;
  const exists = (path: string): boolean => isFolder(path) || Boolean(findProgram(path, inputs));
  const words = /\s/.test(value) && !exists(expandHome(value)) ? splitWords(value) : [value];
  const [program = value, ...rest] = words.filter((it) => !LAUNCHER.test(it));
  const [path, args] = [expandHome(program), rest.filter((it) => !/^[-/]std[=:]/.test(it))];
  return { kind: kindOf(path), path, args, variable, exists: exists(path) };
}

/** To go on to the next compiler would build with another than the one that was asked for. */
export function missingCompiler({ variable, path }: NamedCompiler): WsError {
  return new WsError("native.toolchain", `${variable} names ${path}, which was not found`, {
    hint: `install it, or correct or unset ${variable}`,
  });
}
