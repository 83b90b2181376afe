// A small project to publish, and ways to read what was published without the product's code.
import AdmZip from "adm-zip";
import { XMLParser } from "fast-xml-parser";
import { expect } from "vitest";
import { stringify } from "yaml";
import { digest } from "./bytes.ts";
import { Folder } from "./folder.ts";

/** An Ivy repository's URL or folder, or a whole entry of `publishPackages.repositories`. */
type Target = string | Folder | Record<string, string>;

interface Blocks {
  publishPackages?: object;
  [key: string]: unknown;
}

/** Where the files of the project that `declareGreet` writes go in a repository. */
export const greet = {
  id: "com.example:greet:1.0",
  headers: "com.example/greet/1.0/greet-headers-1.0.zip",
  buildScript: "com.example/greet/1.0/greet-buildScript-1.0.zip",
  descriptor: "com.example/greet/1.0/ivy-1.0.xml",
};

/** Writes a project with one header in one package. A key that is `undefined` is left out. */
export async function declareGreet(
  folder: Folder,
  targets: Target | Target[],
  { publishPackages, ...blocks }: Blocks = {},
): Promise<void> {
  const repositories = [targets].flat().map((target) => {
    if (target instanceof Folder) return { ivy: target.dir };
    return typeof target === "string" ? { ivy: target } : target;
  });
  const manifest = {
    group: "com.example",
    name: "greet",
    version: "1.0",
    packageArtifacts: { headers: { include: "include/**" } },
    publishPackages: { repositories, ...publishPackages },
    ...blocks,
  };
  await folder.write("ws.yaml", stringify(manifest, { aliasDuplicateObjects: false }));
  await folder.write("include/greet.h", "void greet();");
}

export function withChecksums(...files: string[]): string[] {
  return files.flatMap((file) => [file, `${file}.sha1`, `${file}.sha256`]);
}

/** Fails the test unless the repository holds all of greet, true checksums, and nothing else. */
export async function expectWholeGreet(repository: Folder): Promise<void> {
  const files = [greet.headers, greet.buildScript, greet.descriptor];
  expect(await repository.tree()).toEqual(withChecksums(...files).sort());
  for (const file of files) {
    for (const algorithm of ["sha1", "sha256"] as const) {
      const stated = (await repository.read(`${file}.${algorithm}`)).trim();
      expect(stated, `${file}.${algorithm}`).toBe(digest(algorithm, await repository.bytes(file)));
    }
  }
}

/** The text of every file in a zip, by name. */
export async function readZip(folder: Folder, zip: string): Promise<Record<string, string>> {
  const entries = new AdmZip(await folder.bytes(zip)).getEntries();
  const files = entries.filter((entry) => !entry.isDirectory);
  return Object.fromEntries(files.map((entry) => [entry.entryName, entry.getData().toString()]));
}

const repeated = ["conf", "artifact", "dependency", "license"];
const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  removeNSPrefix: true,
  isArray: (name, _path, _isLeaf, isAttribute) => !isAttribute && repeated.includes(name),
});

/** An ivy.xml as plain data. Attributes and child elements are both keys. */
export async function readDescriptor(folder: Folder, file: string) {
  const module = parser.parse(await folder.read(file))["ivy-module"];
  const list = (items?: Record<string, string>[]) => items ?? [];
  return {
    info: module.info,
    configurations: list(module.configurations?.conf),
    artifacts: list(module.publications?.artifact),
    dependencies: list(module.dependencies?.dependency),
  };
}
