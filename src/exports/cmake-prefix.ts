/**
 * `include/` and `lib/` in `.ws/cmake`, for CMAKE_PREFIX_PATH without the toolchain file. A find
 * module then runs no code of ws's, and sees only what looks like an install tree.
 */
import { basename, dirname, join } from "node:path";
import { HOST, HOST_PLATFORM } from "../model/native.ts";
import { tripleOf } from "../native/toolchains/gnu/tools.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";
import type { MirroredFile } from "../platform/fs/mirror.ts";
import { usualVariant } from "./cmake-variant.ts";
import type { ExportedDependency, VariantExports, VariantView } from "./export-model.ts";
import { pkgConfigFiles } from "./pkg-config.ts";
import { sonameLinks } from "./usage.ts";

/** A link for each header would slow a fetch down. Links to folders count as one each. */
const MOST_INCLUDE_LINKS = 24;

/** With the other names that they have in an install tree, such as libpng.so for libpng16.so. */
function libraryFiles({ libraries, prefix }: ExportedDependency, view: VariantView): string[] {
  const known = libraries.flatMap((it) => [
    ...it.linkFiles,
    ...it.runtimeFiles,
    ...(it.versionLinks ?? []),
  ]);
  const installed = [...new Set(known.map(dirname))].filter(
    (dir) => prefix && dir.startsWith(join(prefix, "lib")),
  );
  const beside = installed.flatMap((dir) => view.context.files.matching(dir, "lib*"));
  return [...known, ...beside.filter((file) => /\.(a|so|dylib)$/.test(file))];
}

/** Undefined if there are too many. */
function headerEntries({ libraries }: ExportedDependency, view: VariantView): string[] | undefined {
  const entries = new Map<string, string>();
  for (const dir of new Set(libraries.flatMap((it) => it.includeDirs))) {
    const holdsOnlyHeaders = basename(dir) === "include";
    for (const name of view.context.inputs.listing(dir)) {
      if (!entries.has(name) && (holdsOnlyHeaders || /\/$|\.h\w*$/.test(name)))
        entries.set(name, dir);
      if (entries.size > MOST_INCLUDE_LINKS) return undefined;
    }
  }
  return [...entries].map(([name, dir]) => join(dir, name.replace(/\/$/, "")));
}

function linksOf({ view, offers }: VariantExports, architecture: string): MirroredFile[] {
  const linksIn = (folder: string, paths: readonly string[]): MirroredFile[] =>
    paths.map((path) => [join(folder, architecture, basename(path)), { linkTo: path }]);
  const links = offers.flatMap((offer) => {
    const headers = headerEntries(offer, view);
    if (headers)
      return [...linksIn("include", headers), ...linksIn("lib", libraryFiles(offer, view))];
    // Its libraries must not be found with the system's headers, but others may load them.
    const loaded = offer.libraries.flatMap((it) => it.runtimeFiles);
    return linksIn(
      "lib",
      loaded.filter((file) => /\.so\.\d/.test(file)),
    );
  });
  const sonames = offers
    .flatMap((it) => it.libraries.flatMap(sonameLinks))
    .map(([name, link]): MirroredFile => [join("lib", architecture, name), link]);
  return distinctBy([...links, ...sonames], ([path]) => path);
}

export function prefixFiles(all: readonly VariantExports[], root: string): MirroredFile[] {
  const platforms = groupBy(all, ({ view }) => view.context.target.platform);
  const files = [...platforms].flatMap(([platform, group]): MirroredFile[] => {
    const variant = usualVariant(group);
    const { machine } = variant.view.context.target;
    // Links need a privilege on Windows.
    const canLink = HOST.os !== "windows";
    if (platform === HOST_PLATFORM) {
      const described = pkgConfigFiles(variant, root, "cmake").map(
        ([name, text]): MirroredFile => [join("lib", "pkgconfig", name), text],
      );
      return [...described, ...(canLink ? linksOf(variant, "") : [])];
    }
    // CMake looks below lib/ and include/ first, in the folder of the compiler's triple.
    if (!canLink || machine.os !== "linux" || machine.arch === HOST.arch) return [];
    return linksOf(variant, tripleOf(machine).replace(/^i686/, "i386"));
  });
  return distinctBy(files, ([path]) => path);
}
