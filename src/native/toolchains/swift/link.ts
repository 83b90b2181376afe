/** Linking with swiftc, which adds Swift's start-up code and the libraries that objects ask for. */

import { keyOf } from "../../../platform/digest.ts";
import { isCpp } from "../gnu/compile.ts";
import { linkByName, linkFlags, linkStep, toLinker } from "../gnu/link.ts";
import type { BuildStep, LinkRequest } from "../toolchain.ts";
import type { Swift } from "./tools.ts";

/** The `linkerArgs` that swiftc acts on itself. The others are for the C compiler behind it. */
const OWN_ARGUMENT = /^-((no-)?static-(stdlib|executable)$|sanitize=|use-ld=|profile-generate$)/;

export function linkWithSwift(swift: Swift, request: LinkRequest): BuildStep {
  const { linkage, output, objects, libraries, indirect, languages, settings, formatPath } =
    request;
  const isApple = swift.machine.os === "macos";
  // swiftc looks into an archive only if it is an input, and then puts it before all else.
  const archives = libraries.flatMap((it) =>
    it.swift && it.linkage === "static" ? it.linkFiles : [],
  );
  const whole = request.whole.filter((it) => linkage === "shared" || !archives.includes(it));
  const linkerArgs = settings.linkerArgs.filter((it) => !OWN_ARGUMENT.test(it));
  // Code that was inlined from a module may call what that module hides.
  const hidden = indirect.flatMap((file) =>
    isApple ? [formatPath(file)] : linkByName(file, formatPath),
  );
  const forClang = [
    ...linkFlags(swift.machine, { ...request, whole, settings: { ...settings, linkerArgs } }),
    ...(isApple ? [] : toLinker("--as-needed")),
    ...hidden,
    ...(languages.some(isCpp) ? [isApple ? "-lc++" : "-lstdc++"] : []),
  ];
  const command = [
    ...swift.driver,
    ...[linkage === "shared" ? "-emit-library" : "-emit-executable", "-o", formatPath(output)],
    // swiftc writes a file of this name beside its first input, which another link may share.
    ...["-module-name", `link_${keyOf(formatPath(output), 8)}`],
    // That must not be a folder of the cache, so an empty source stands in for missing objects.
    ...(objects.length > 0 ? objects.map(formatPath) : ["-parse-as-library", "-"]),
    ...archives.map(formatPath),
    ...(isApple ? [] : ["-no-toolchain-stdlib-rpath"]),
    ...(request.hasTests ? swift.xctestFlags() : []),
    ...settings.swiftArgs,
    ...settings.linkerArgs.filter((it) => OWN_ARGUMENT.test(it)),
    ...forClang.flatMap((it) => ["-Xclang-linker", it]),
  ];
  const step = linkStep(request, command);
  return { ...step, inputs: [...step.inputs, ...indirect], after: [] };
}
