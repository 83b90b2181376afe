import { basename, join } from "node:path";
import { lookAt, readIfPresent } from "../platform/files.ts";
import type { Inputs } from "../platform/inputs.ts";
import { MANIFEST } from "./file-names.ts";

const HOLY_GRADLE =
  /\b(gplugins|intrepid(-plugin)?(?=["':](?!\w+:))|(packed|source)Dependenc(ies|yTasks)|packageArtifacts|publishPackages|configurations?Sets)\b/;

/** After white space only, since URLs and file patterns hold the same signs. */
const COMMENT = /(?<=^|\s)(\/\/.*|\/\*[\s\S]*?(\*\/|$))/g;

function isHolyGradle(bytes: Buffer | undefined): boolean {
  const text = bytes?.toString("latin1").replaceAll("\0", "") ?? "";
  return HOLY_GRADLE.test(text.replace(COMMENT, ""));
}

/** ws.yaml, or else a Holy Gradle script. An ordinary Gradle script is no manifest. */
export function manifestIn(dir: string, inputs?: Inputs): string | undefined {
  const yaml = join(dir, MANIFEST);
  if (inputs ? inputs.exists(yaml) : lookAt(yaml)) return yaml;
  const scripts = [`${basename(dir)}.gradle`, "build.gradle"].map((name) => join(dir, name));
  const present = scripts.filter(
    (file) => (inputs ? inputs.exists(file) : true) && lookAt(file)?.isDirectory() === false,
  );
  return present.find((file) =>
    isHolyGradle(inputs ? inputs.privateFile(file) : readIfPresent(file)),
  );
}
