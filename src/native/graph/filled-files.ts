/** The files that ws itself writes for a component: its export header and its templates. */
import { isUtf8 } from "node:buffer";
import { basename, join, resolve } from "node:path";
import { fillTemplate } from "../../formats/configure-file.ts";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import type { SourceTemplate } from "../../model/native.ts";
import { type Project, UNSPECIFIED } from "../../model/project.ts";
import { groupBy } from "../../platform/collections.ts";
import { type Position, WsError } from "../../platform/error.ts";
import type { GraphContext } from "./context.ts";
import { exportHeaderText } from "./export-header.ts";
import type { Binary } from "./library.ts";

type Owner = Pick<Binary, "project" | "component" | "variant" | "settings" | "generatedDir">;

function builtInValues({ id }: Project, variant: Variant): Map<string, string> {
  const [, major, minor, patch] = /^(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(id.version) ?? [];
  const all = Object.entries({
    PROJECT_NAME: id.name,
    PROJECT_VERSION: id.version === UNSPECIFIED ? undefined : id.version,
    PROJECT_VERSION_MAJOR: major,
    PROJECT_VERSION_MINOR: minor,
    PROJECT_VERSION_PATCH: patch,
    WS_VARIANT: variantName(variant),
    WS_PLATFORM: variant.platform,
    WS_CONFIGURATION: variant.configuration,
    WS_FLAVOR: variant.flavor,
  });
  return new Map(all.filter((pair): pair is [string, string] => Boolean(pair[1])));
}

function outputOf({ template, output }: SourceTemplate): string {
  return output ?? basename(template.replaceAll("\\", "/")).replace(/\.(in|cmake)$/, "");
}

function readTemplate(file: string, position: Position, { files, inputs }: GraphContext): string {
  const bytes = files.isFile(file) ? inputs.file(file) : undefined;
  if (bytes && isUtf8(bytes)) return new TextDecoder().decode(bytes);
  const [fault, hint] = bytes
    ? ["is not UTF-8", "save it as UTF-8"]
    : ["is no file", "name a file, relative to ws.yaml"];
  throw new WsError("native.template", `the template ${file} ${fault}`, { position, hint });
}

/** The text of each, by its path. Entries for one template and output add up their values. */
export function filledFilesOf(owner: Owner, context: GraphContext): Map<string, string> {
  const { project, component, variant, settings, generatedDir } = owner;
  const filled = new Map<string, string>();
  const ofCommands = settings.generate.flatMap((it) => it.outputs);
  const add = (name: string, text: string, position: Position): void => {
    const path = join(generatedDir, name);
    if (filled.has(path) || ofCommands.some((it) => join(generatedDir, it) === path)) {
      throw new WsError("native.collision", `${component.name} makes ${name} twice`, {
        position,
        hint: "give one of them another name",
      });
    }
    filled.set(path, text);
  };
  if (component.exportHeader)
    add(component.exportHeader, exportHeaderText(component), component.position);
  const fileOf = (it: SourceTemplate): string =>
    resolve(project.dir, it.template.replaceAll("\\", "/"));
  const groups = groupBy(settings.templates, (it) => `${fileOf(it)}\0${outputOf(it)}`);
  for (const entries of groups.values()) {
    const [first] = entries;
    const pairs = entries.flatMap(({ values }) => [...(values ?? [])]);
    const given = new Map(pairs.map(([name, value = ""]) => [name, value]));
    const template = readTemplate(fileOf(first), first.position, context);
    const text = fillTemplate(fileOf(first), template, given, builtInValues(project, variant));
    add(outputOf(first), text, first.position);
  }
  return filled;
}

/** The linkages of a library share one folder, here and in the published module. */
export function checkSameFilledFiles(binary: Binary, others: readonly Binary[]): void {
  for (const [path, text] of binary.filled) {
    if (others.every(({ filled }) => (filled.get(path) ?? text) === text)) continue;
    const { name, position } = binary.component;
    throw new WsError("native.collision", `${basename(path)} differs between ${name}'s linkages`, {
      position,
      hint: "they share their headers; put the difference into publicDefines under `when`",
    });
  }
}
