/** The wrapper: two scripts and a copy of ws, for a machine that has only Node. */
import { readdirSync, readFileSync } from "node:fs";
import type { ZipItem } from "../formats/archive/zip/write.ts";
import { bundlePath, templatePath } from "../platform/bundle-path.ts";
import { isFolder } from "../platform/fs/files.ts";

export const WRAPPER_FOLDER = ".wsw";

function copyOf(path: string, file: string, kind: ZipItem["kind"] = "file"): ZipItem {
  const source = new Uint8Array(readFileSync(file));
  return { path, kind, source, size: source.length };
}

/** No folder is called bin or dist, since projects often ignore those. */
export function wrapperItems(): ZipItem[] {
  // The code cache fits one build of Node, and the library entry point is not needed.
  const code = readdirSync(bundlePath("")).filter((name) => !/^index\.|\.cache$/.test(name));
  const templates = readdirSync(templatePath(), { recursive: true, encoding: "utf8" });
  return [
    copyOf("wsw", templatePath("wsw"), "executable"),
    copyOf("wsw.cmd", templatePath("wsw.cmd")),
    ...code.map((name) => copyOf(`${WRAPPER_FOLDER}/code/${name}`, bundlePath(name))),
    ...templates
      .filter((path) => !isFolder(templatePath(path)))
      .map((path) =>
        copyOf(`${WRAPPER_FOLDER}/templates/${path.replaceAll("\\", "/")}`, templatePath(path)),
      ),
  ];
}
