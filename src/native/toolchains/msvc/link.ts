/** Linking with link.exe or lld-link. */
import { basename, dirname, join } from "node:path";
import { WsError } from "../../../platform/error.ts";
import { linkStep } from "../gnu/link.ts";
import { recordedVersion } from "../recorded-version.ts";
import type { BuildStep, LinkRequest } from "../toolchain.ts";
import { msvcInstrumentation } from "./features.ts";
import type { LinkPreparation } from "./helper.ts";
import type { Msvc } from "./tools.ts";

/** Those that Visual Studio, CMake and Meson all link without being asked. */
const SDK_LIBRARIES = [
  ...["kernel32", "user32", "gdi32", "winspool", "shell32"],
  ...["ole32", "oleaut32", "uuid", "comdlg32", "advapi32"],
];

export function pdbOf(binary: string): string {
  return binary.replace(/\.\w+$/, ".pdb");
}

export function asLibFile(systemLibrary: string): string {
  return /\.lib$|^[-/]/i.test(systemLibrary) ? systemLibrary : `${systemLibrary}.lib`;
}

/** How the command lines of the linker and the librarian start. */
export function linkerCommand(msvc: Msvc, role: "link" | "lib", output: string): string[] {
  return [msvc.tool(role), "-nologo", `-machine:${msvc.machine.arch}`, `-out:${output}`];
}

function statedArgs({ libraries, settings }: LinkRequest): string[] {
  return [...libraries.flatMap(({ linkArgs }) => linkArgs), ...settings.linkerArgs];
}

function isStated(request: LinkRequest, option: string): boolean {
  const shape = new RegExp(`^[-/]${option}(:|$)`, "i");
  return statedArgs(request).some((it) => shape.test(it));
}

function isResourceOnly({ linkage, importLibrary }: LinkRequest): boolean {
  return linkage === "shared" && !importLibrary;
}

/** A file that only the linker reads. */
function scratchFile({ final }: LinkRequest, ending: string): string {
  return join(dirname(dirname(final)), "obj", `${basename(final)}.${ending}`);
}

function checkPdbIsOwn({ final, libraries }: LinkRequest): void {
  const twin = libraries
    .flatMap(({ runtimeFiles }) => runtimeFiles)
    .find((it) => pdbOf(it).toLowerCase() === pdbOf(final).toLowerCase());
  if (!twin) return;
  const message = `${basename(final)} and ${basename(twin)} would share ${basename(pdbOf(final))}`;
  throw new WsError("native.collision", message, { hint: "give one of them another baseName" });
}

function exportsOf(request: LinkRequest): LinkPreparation["exports"] {
  const { library, instrumentation, objects, whole, final, formatPath } = request;
  if (!library?.exportAll || !request.importLibrary) return undefined;
  const obstacle = instrumentation?.lto ? "lto" : isStated(request, "def") && "a .def file";
  if (obstacle) {
    throw new WsError("native.toolchain", `${basename(final)} has both exportAll and ${obstacle}`, {
      hint: "MSVC can do only one: leave one out, and mark the exports by `exportHeader`",
    });
  }
  const from = [...objects, ...whole].map(formatPath);
  return { file: formatPath(scratchFile(request, "def")), from };
}

/** Unless it is embedded, the manifest is a file beside the binary, which nothing would ship. */
function manifestFlags(request: LinkRequest): string[] {
  if (isStated(request, "manifest") || isStated(request, "manifestfile")) return [];
  if (isResourceOnly(request)) return ["-manifest:no"];
  if (request.linkage === "executable") return ["-manifest:embed"];
  return ["-manifest:embed,id=2", ...(isStated(request, "manifestuac") ? [] : ["-manifestuac:no"])];
}

/** A second manifest would be an error, so resources must be looked at first. */
function manifestOf(request: LinkRequest): LinkPreparation["manifest"] {
  const { objects, formatPath } = request;
  const flags = manifestFlags(request);
  const resources = [...objects.map(formatPath), ...statedArgs(request)].filter((it) =>
    /\.res$/i.test(it),
  );
  if (resources.length === 0 || flags.length === 0 || isResourceOnly(request)) return undefined;
  return { file: formatPath(scratchFile(request, "manifest.rsp")), flags, resources };
}

function versionFlags({ library, final }: LinkRequest): string[] {
  if (!library?.version) return [];
  const [major, minor = 0] = recordedVersion("Windows", final, library.version);
  return [`-version:${major}.${minor}`];
}

function kindFlags(request: LinkRequest): string[] {
  const { linkage, importLibrary, objects, output, formatPath } = request;
  if (linkage === "executable") {
    // The linker looks for `main` only in objects, and a test framework has it in a library.
    return request.isTest && !isStated(request, "subsystem") ? ["-subsystem:console"] : [];
  }
  if (importLibrary) return ["-dll", `-implib:${formatPath(importLibrary)}`];
  // lld-link writes an import library even without exports, by default beside the DLL.
  return ["-dll", "-noentry", `-implib:${formatPath(objects[0] ?? output)}.lib`];
}

function libraryFlags(
  msvc: Msvc,
  { libraries, settings, whole, formatPath }: LinkRequest,
): string[] {
  const system = [...settings.systemLibraries, ...libraries.flatMap((it) => it.systemLibraries)];
  return [
    // These linkers search all libraries whatever their order, so each is named once.
    ...[...new Set(libraries.flatMap(({ linkFiles }) => linkFiles))].map(
      (file) => (whole.includes(file) ? "-wholearchive:" : "") + formatPath(file),
    ),
    ...libraries.flatMap(({ linkArgs }) => linkArgs),
    ...new Set(system.map(asLibFile)),
    ...(msvc.hasSdk ? SDK_LIBRARIES.map((it) => `-defaultlib:${it}.lib`) : []),
  ];
}

export function linkWithMsvc(msvc: Msvc, request: LinkRequest): BuildStep {
  const { output, importLibrary, formatPath } = request;
  checkPdbIsOwn(request);
  const pdb = pdbOf(output);
  const [exports, manifest] = [exportsOf(request), manifestOf(request)];
  const command = [
    ...linkerCommand(msvc, "link", formatPath(output)),
    // The binary names its PDB without a folder, so that a debugger finds it wherever the two go.
    ...["-debug", `-pdb:${formatPath(pdb)}`, `-pdbaltpath:${basename(pdb)}`, "-incremental:no"],
    ...(request.optimized ? ["-opt:ref", "-opt:icf"] : []),
    ...kindFlags(request),
    ...versionFlags(request),
    ...(exports ? [`-def:${exports.file}`] : []),
    ...(manifest ? [`@${manifest.file}`] : manifestFlags(request)),
    ...msvcInstrumentation(msvc, request.instrumentation).link,
    ...request.objects.map(formatPath),
    ...libraryFlags(msvc, request),
    ...request.settings.linkerArgs,
  ];
  const commands = [command];
  const files = new Map<string, string>();
  if (exports || manifest) {
    const file = scratchFile(request, "json");
    files.set(file, JSON.stringify({ exports, manifest } satisfies LinkPreparation));
    commands.unshift([...msvc.helper("prepare"), formatPath(file)]);
  }
  if (importLibrary && !msvc.isLlvm("link"))
    commands.push([...msvc.helper("check"), formatPath(output), formatPath(importLibrary)]);
  const mainCommand = commands.indexOf(command);
  const step = linkStep(request, command);
  const prepared = [
    ...(exports ? [scratchFile(request, "def")] : []),
    ...(manifest ? [scratchFile(request, "manifest.rsp")] : []),
  ];
  // The linker leaves an import library alone if the exports are the same.
  const outputs = [...step.outputs, pdb, ...prepared];
  return { ...step, commands, mainCommand, files, outputs, responseFile: "windows", restat: true };
}
