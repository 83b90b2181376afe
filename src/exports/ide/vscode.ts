/** A workspace file, which leaves the user's own `.vscode` alone. */
import { join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { HOST, HOST_PLATFORM } from "../../model/native.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { COMPILE_COMMANDS } from "../../workspace/outputs.ts";
import { type IdeModel, taskArgs } from "./ide-model.ts";

export function vscodeFiles(ide: IdeModel): [string, string][] {
  const { root, variants, parts } = ide;
  const [command, ...first] = ide.ws;
  const tasks = variants.flatMap((variant, index) =>
    ["build", "test"].map((kind) => ({
      label: `${kind} ${variantName(variant)}`,
      type: "process",
      command,
      args: [...first, ...taskArgs(ide, kind, variant)],
      group: { kind, isDefault: index === 0 },
      problemMatcher: {
        base: HOST.os === "windows" ? "$msCompile" : "$gcc",
        fileLocation: ["autoDetect", root],
      },
    })),
  );
  const debugging =
    HOST.os === "windows"
      ? { type: "cppvsdbg" }
      : { type: "cppdbg", MIMode: HOST.os === "macos" ? "lldb" : "gdb" };
  const runnable = variants.filter(({ platform }) => platform === HOST_PLATFORM).map(variantName);
  const configurations = parts
    .filter(({ kind }) => kind !== "library")
    .flatMap(({ name, kind, setups }) =>
      runnable
        .filter((it) => setups.has(it))
        .map((variant) => ({
          ...{ name: `${name} ${variant}`, ...debugging, request: "launch", cwd: root },
          program: setups.get(variant)?.output,
          preLaunchTask: `${kind === "test" ? "test" : "build"} ${variant}`,
        })),
    );
  const outside = parts.map(({ project }) => project.dir).filter((dir) => !isWithin(root, dir));
  const workspace = {
    folders: [...new Set([root, ...outside])].map((path) => ({ path })),
    settings: {
      "C_Cpp.default.compileCommands": join(root, COMPILE_COMMANDS),
      "clangd.arguments": [`--compile-commands-dir=${root}`],
    },
    tasks: { version: "2.0.0", tasks },
    launch: { version: "0.2.0", configurations },
    extensions: { recommendations: ["ms-vscode.cpptools"] },
  };
  return [[`${ide.name}.code-workspace`, `${JSON.stringify(workspace, undefined, 2)}\n`]];
}
