/** An Xcode project. Each component has a target that builds through ws, and one for the index. */
import { basename, extname } from "node:path";
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { statedStandard } from "../../native/toolchains/standards.ts";
import { quoteForShell } from "../../platform/process/quoting.ts";
import { buildTaskOf, type IdeModel, type IdeTarget, stableId, taskArgs } from "./ide-model.ts";

type Plist = string | readonly Plist[] | { readonly [key: string]: Plist | undefined };
type XcodeBuildSettings = Readonly<Record<string, Plist | undefined>>;

const FILE_TYPES: Readonly<Record<string, string>> = {
  ".swift": "swift",
  ".c": "c.c",
  ".h": "c.h",
  ".m": "c.objc",
  ".mm": "cpp.objcpp",
  ".s": "asm",
  ".S": "asm",
  ".hpp": "cpp.h",
};

function formatPlist(value: Plist, margin = ""): string {
  if (typeof value === "string")
    return /^[\w./]+$/.test(value) && !value.includes("//") ? value : JSON.stringify(value);
  const inner = `${margin}\t`;
  if (Array.isArray(value))
    return `(\n${value.map((it) => `${inner}${formatPlist(it, inner)},\n`).join("")}${margin})`;
  const entries = Object.entries(value).flatMap(([key, it]) =>
    it === undefined ? [] : `${inner}${formatPlist(key)} = ${formatPlist(it, inner)};\n`,
  );
  return `{\n${entries.join("")}${margin}}`;
}

/** Xcode splits a setting at spaces, as a shell would. */
function asWord(text: string): string {
  return /[\s"'\\]/.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
}

class XcodeObjects {
  readonly byId = new Map<string, XcodeBuildSettings>();

  constructor(private readonly ide: IdeModel) {}

  add(isa: string, key: string, fields: XcodeBuildSettings): string {
    const id = stableId(24, isa, key);
    this.byId.set(id, { isa, ...fields });
    return id;
  }

  file(path: string): string {
    const type = path.endsWith(".yaml")
      ? "text.yaml"
      : `sourcecode.${FILE_TYPES[extname(path)] ?? "cpp.cpp"}`;
    return this.add("PBXFileReference", path, {
      name: basename(path),
      path,
      lastKnownFileType: type,
      sourceTree: "<absolute>",
    });
  }

  configurations(key: string, settingsOf: (variant: Variant) => XcodeBuildSettings): string {
    const { variants } = this.ide;
    const buildConfigurations = variants.map((it) =>
      this.add("XCBuildConfiguration", `${key} ${variantName(it)}`, {
        name: variantName(it),
        buildSettings: settingsOf(it),
      }),
    );
    return this.add("XCConfigurationList", key, {
      buildConfigurations,
      defaultConfigurationIsVisible: "0",
      defaultConfigurationName: variantName(variants[0] ?? {}),
    });
  }

  targets(part: IdeTarget): string[] {
    const { ide } = this;
    const { name } = part;
    const [program = "", ...first] = ide.ws;
    const argumentsOf = (variant: Variant): string =>
      [...first, ...taskArgs(ide, buildTaskOf(part, ide), variant)].map(quoteForShell).join(" ");
    const building = this.add("PBXLegacyTarget", name, {
      ...{ name, productName: name, buildPhases: [], dependencies: [] },
      buildToolPath: program,
      buildArgumentsString: "$(WS_ARGUMENTS)",
      buildWorkingDirectory: ide.root,
      passBuildSettingsInEnvironment: "0",
      buildConfigurationList: this.configurations(`build ${name}`, (it) => ({
        WS_ARGUMENTS: argumentsOf(it),
      })),
    });
    const indexed = (variant: Variant): XcodeBuildSettings => {
      const setup = part.setups.get(variantName(variant));
      const { includeDirs = [], defines = [], standards = [] } = setup ?? {};
      return {
        PRODUCT_NAME: name,
        HEADER_SEARCH_PATHS: includeDirs.map(asWord),
        GCC_PREPROCESSOR_DEFINITIONS: defines.map(asWord),
        GCC_C_LANGUAGE_STANDARD: statedStandard("c", standards),
        CLANG_CXX_LANGUAGE_STANDARD: statedStandard("cpp", standards),
      };
    };
    const files = part.sources.map((file) =>
      this.add("PBXBuildFile", `${name} ${file}`, { fileRef: this.file(file) }),
    );
    const indexing = this.add("PBXNativeTarget", name, {
      ...{ name: `${name} (index)`, productName: name, buildRules: [], dependencies: [] },
      productType: "com.apple.product-type.library.static",
      buildPhases: [
        this.add("PBXSourcesBuildPhase", name, {
          files,
          buildActionMask: "2147483647",
          runOnlyForDeploymentPostprocessing: "0",
        }),
      ],
      buildConfigurationList: this.configurations(`index ${name}`, indexed),
    });
    return [building, indexing];
  }
}

export function xcodeFiles(ide: IdeModel): [string, string][] {
  const objects = new XcodeObjects(ide);
  const group = (key: string, name: string, children: readonly string[]): string =>
    objects.add("PBXGroup", key, { name, children, sourceTree: "<group>" });
  const groups = ide.parts.map(({ name, sources, headers }) => {
    const files = [...sources, ...headers].map((it) => objects.file(it));
    return group(`part ${name}`, name, files);
  });
  const manifests = [...new Set(ide.parts.map(({ project }) => objects.file(project.manifest)))];
  const rootObject = objects.add("PBXProject", ide.name, {
    attributes: {},
    compatibilityVersion: "Xcode 3.2",
    developmentRegion: "en",
    projectDirPath: "",
    projectRoot: "",
    mainGroup: group("main", ide.name, [...groups, ...manifests]),
    targets: ide.parts.flatMap((part) => objects.targets(part)),
    buildConfigurationList: objects.configurations("project", () => ({
      ALWAYS_SEARCH_USER_PATHS: "NO",
    })),
  });
  const project = {
    archiveVersion: "1",
    classes: {},
    objectVersion: "46",
    objects: Object.fromEntries(objects.byId),
    rootObject,
  };
  return [[`${ide.name}.xcodeproj/project.pbxproj`, `// !$*UTF8*$!\n${formatPlist(project)}\n`]];
}
