// The two Ivy repositories of the generated builds. ivy.test.ts covers hard graphs. These
// avoid the defects of Gradle's resolver: a module with several versions has one configuration,
// and needs only modules with one version.
import { type DescriptorOptions, ivyDescriptor } from "../support/ivy-descriptor.ts";

/** The versions that a script may ask for, by `group:name`. */
export const VERSIONS: Readonly<Record<string, readonly string[]>> = {
  "org.base:zlib": ["1.1", "1.2", "1.10", "2.0"],
  "org.media:png": ["1.5", "1.6", "2.1"],
  "org.net:ssl": ["1.0", "3.0"],
  "org.media:image": ["1.0"],
  "org.net:curl": ["1.8"],
  "org.app:viewer": ["1.4"],
  "org.base:log": ["1.0"],
  "org.base:simd": ["1.0"],
  "org.test:check": ["1.3"],
};

/** The one module with several configurations. */
export const SDK = { id: "org.app:sdk:5", configurations: ["default", "headers", "full"] };

/** A range gives way to other requests, so this module is asked for in no other way. */
export const RANGE = "org.base:yaml:[1.0,2.0)";

const needs = (...dependencies: string[]): DescriptorOptions => ({ dependencies });

const MODULES: Readonly<Record<string, DescriptorOptions>> = {
  "main org.base:zlib:1.1": {},
  "main org.base:zlib:1.2": {},
  "main org.base:zlib:1.10": {},
  "main org.base:zlib:2.0": { status: "integration" },
  "main org.base:log:1.0": {},
  "main org.base:simd:1.0": {},
  "main org.base:yaml:1.0": {},
  "main org.base:yaml:1.7": {},
  "main org.base:yaml:2.0": {},
  "main org.media:png:1.5": needs("org.base:log:1.0"),
  "main org.media:png:1.6": needs("org.base:simd:1.0"),
  "main org.media:png:2.1": needs("org.base:log:1.0", "org.base:simd:1.0"),
  "main org.net:ssl:1.0": {},
  "main org.net:ssl:3.0": needs("org.base:simd:1.0"),
  "main org.media:image:1.0": needs("org.media:png:1.6", "org.base:zlib:1.2"),
  "main org.net:curl:1.8": needs("org.net:ssl:1.0", "org.base:zlib:1.1"),
  "main org.app:viewer:1.4": needs("org.media:image:1.0", "org.net:curl:1.8"),
  "main org.test:check:1.3": needs("org.base:log:1.0"),
  "main org.fork:fastlog:4": {},
  "main org.kit:audio:1": needs("org.test:check:1.3"),
  "main org.kit:video:1": {},
  [`main ${SDK.id}`]: {
    configurations: { default: {}, headers: {}, full: { extends: "headers" } },
    dependencies: [
      { id: "org.base:log:1.0", conf: "default->default" },
      { id: "org.media:png:1.5", conf: "headers->default" },
      { id: "org.net:curl:1.8", conf: "full->default" },
    ],
  },
  // Only a project that lists the second repository can find this version.
  "nightly org.base:zlib:1.11": {},
};

/** Every descriptor by its path. No artifact is needed to resolve a graph. */
export function repositoryFiles(): Record<string, string> {
  const files = Object.entries(MODULES).map(([key, options]) => {
    const [repository, id] = key.split(" ");
    const [group, name, version] = id.split(":");
    return [
      `repositories/${repository}/${group}/${name}/${version}/ivy-${version}.xml`,
      ivyDescriptor(id, [{ name, ext: "zip", conf: "default" }], options),
    ];
  });
  return Object.fromEntries(files);
}

/** The URL as a script writes it. A root project lies in `builds/<key>/app`. */
export function repositoryUrl(name: "main" | "nightly"): string {
  return `"\${rootDir}/../../../repositories/${name}"`;
}
