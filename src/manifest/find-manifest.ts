import { basename, dirname, join, resolve } from "node:path";
import { lstatIfExists, readIfPresent } from "../platform/fs/files.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import { MANIFEST, SETTINGS_FILE, USER_SCRIPT } from "./file-names.ts";

const HOLY_GRADLE =
  /\b(gplugins|intrepid(-plugin)?(?=["':](?!\w+:))|(packed|source)Dependenc(ies|yTasks)|packageArtifacts|publishPackages|configurations?Sets)\b/;
const GENERATED_SECTION = /holygradle source dependencies|settings-subprojects\.txt/;
const APPLIED_SCRIPT = /\bapply[ (]+from *: *(?:file\()?["']([^"'$:]+\.gradle)["']/g;
const OTHER_TOOL = /\bapply[ (]+plugin\b|\b(plugins|dependencies)\s*\{/;

/** After white space only, since URLs and file patterns hold the same signs. */
const COMMENT = /(?<=^|\s)(\/\/.*|\/\*[\s\S]*?(\*\/|$))/g;

export function isScript(manifest: string): boolean {
  return basename(manifest) !== MANIFEST;
}

/** A script's personal companions, which are run after it. */
export function userScriptsOf(script: string): string[] {
  const own = `${basename(script, ".gradle")}.${USER_SCRIPT}`;
  return [USER_SCRIPT, own].map((name) => join(dirname(script), name));
}

/**
 * ws.yaml, or else a Holy Gradle script. An ordinary Gradle script is no manifest. In a checkout
 * that Holy Gradle would add to its build, any script counts unless it is for other plugins.
 */
export function manifestIn(
  dir: string,
  inputs?: Inputs,
  counts: "if it is Holy Gradle's" | "unless it is another tool's" = "if it is Holy Gradle's",
): string | undefined {
  const yaml = join(dir, MANIFEST);
  if (inputs ? inputs.exists(yaml) : lstatIfExists(yaml)) return yaml;
  const isFile = (file: string): boolean =>
    (inputs?.exists(file) ?? true) && lstatIfExists(file)?.isDirectory() === false;
  const textOf = (file: string): string => {
    const bytes = isFile(file) && (inputs ? inputs.file(file) : readIfPresent(file));
    return bytes ? bytes.toString("latin1").replaceAll("\0", "") : "";
  };
  const isHolyGradle = (file: string): boolean => {
    const code = textOf(file).replace(COMMENT, "");
    if (HOLY_GRADLE.test(code)) return true;
    if (counts === "unless it is another tool's" && !OTHER_TOOL.test(code)) return true;
    const applied = [...code.matchAll(APPLIED_SCRIPT)].map(([, it = ""]) =>
      resolve(dirname(file), it),
    );
    return (
      applied.some((it) => HOLY_GRADLE.test(textOf(it).replace(COMMENT, ""))) ||
      (counts === "if it is Holy Gradle's" &&
        GENERATED_SECTION.test(textOf(join(dir, SETTINGS_FILE))))
    );
  };
  const scripts = [`${basename(dir)}.gradle`, "build.gradle"].map((name) => join(dir, name));
  return scripts.filter(isFile).find(isHolyGradle);
}
