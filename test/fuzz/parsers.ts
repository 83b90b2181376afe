// Every parser of text that ws has, each driven as far as ws drives it before it does any work.
import { readdirSync, readFileSync } from "node:fs";
import { parse as parseYaml, stringify } from "yaml";
import { findInNetrc } from "../../src/credentials/netrc.ts";
import { readAllDependencies } from "../../src/formats/all-dependencies.ts";
import { machineOfCps, readCps } from "../../src/formats/cps.ts";
import { describeIvy } from "../../src/formats/ivy/read-descriptor.ts";
import { parentsOf } from "../../src/formats/ivy/read-parents.ts";
import { formatJunit, readJunit } from "../../src/formats/junit.ts";
import * as gradleModule from "../../src/formats/maven/gradle-module.ts";
import { describeGradleLibrary } from "../../src/formats/maven/gradle-native.ts";
import { readSnapshotBuild, readVersions } from "../../src/formats/maven/metadata.ts";
import { buildPomModel } from "../../src/formats/maven/pom-model.ts";
import { describePom } from "../../src/formats/maven/read-pom.ts";
import { parseXml } from "../../src/formats/xml.ts";
import { parseGroovy } from "../../src/gradle/groovy/parser.ts";
import { parseProperties } from "../../src/gradle/properties-file.ts";
import { loadManifests } from "../../src/manifest/load.ts";
import { AntPattern } from "../../src/model/ant-pattern.ts";
import { parseNotation } from "../../src/model/coordinate.ts";
import { parseMapping } from "../../src/model/mapping.ts";
import { parseAge, parseSize } from "../../src/model/quantity.ts";
import {
  hasPassword,
  looksLikeOptionOrCommand,
  originOf,
  splitRevision,
  urlKey,
} from "../../src/model/source.ts";
import { baseOf, newestFirst, parseSelector } from "../../src/model/version.ts";
import { Inputs } from "../../src/platform/fs/inputs.ts";
import { decodeText } from "../../src/platform/text/encoding.ts";
import { parseChecksum } from "../../src/repository/checksum-file.ts";
import { parseListing } from "../../src/repository/listing.ts";
import { parseLock } from "../../src/workspace/lock/lock-file.ts";
import * as sample from "./samples.ts";

export interface Parser {
  /** Texts, or data for what is written as JSON or YAML. */
  readonly samples: readonly unknown[];
  parse(text: string): unknown;
}

const root = new URL("../../", import.meta.url);
function textsIn(folder: string, ending: string): string[] {
  return readdirSync(new URL(folder, root), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(ending))
    .sort()
    .map((file) => readFileSync(new URL(`${folder}/${file}`, root), "utf8"));
}

const manifests = [
  sample.MANIFEST_WITH_PROPERTIES,
  ...textsIn("test/gradle/twins", ".yaml"),
  ...textsIn("fixtures/demo", "ws.yaml"),
];

/** A project whose one file is this ws.yaml. */
function loadManifest(text: string) {
  const inputs = new Inputs({});
  const isManifest = (file: string) => /project.ws\.yaml$/.test(file);
  inputs.file = (file) => (isManifest(file) ? Buffer.from(text) : undefined);
  const readScript = () => Promise.reject(new Error("there is no script"));
  const context = { home: "/no/home", properties: {}, inputs, emit: () => {}, readScript };
  return loadManifests("/no/project", context);
}

function readIvy(text: string) {
  const xml = parseXml(text, "f");
  return [parentsOf(xml), describeIvy(xml, [])];
}

async function readPom(text: string) {
  const other = async () => parseXml("<project/>", "other");
  return describePom(await buildPomModel(parseXml(text, "f"), other), async () => true);
}

function readGradleModule(text: string) {
  gradleModule.describesNativeLibrary(text, "f");
  const variants = gradleModule.readGradleVariants(text, "f").map((it) => ({ ...it, folder: "" }));
  return describeGradleLibrary({ group: "o", name: "m", version: "1" }, variants);
}

const folder = new URL("http://host/r/m/");

export const PARSERS: Readonly<Record<string, Parser>> = {
  "ivy.xml": { samples: [sample.IVY], parse: readIvy },
  POM: { samples: [sample.POM], parse: readPom },
  "maven-metadata.xml": {
    samples: [sample.MAVEN_METADATA],
    parse: (text) => [readVersions, readSnapshotBuild].map((read) => read(parseXml(text, "f"))),
  },
  "Gradle Module Metadata": { samples: [sample.GRADLE_MODULE], parse: readGradleModule },
  CPS: { samples: [sample.CPS], parse: (text) => machineOfCps(readCps(text, "f")) },
  JUnit: {
    samples: [sample.JUNIT],
    parse: (text) => formatJunit("t", readJunit(parseXml(text, "f")), text),
  },
  "all-dependencies.xml": {
    samples: [sample.ALL_DEPENDENCIES],
    parse: (text) => readAllDependencies(text, "f"),
  },
  listings: {
    samples: [sample.LISTING, sample.STORAGE_LISTING],
    parse: (text) => parseListing(text, folder, folder),
  },
  checksums: {
    samples: [`SHA1 (a.zip) = ${"0abc".repeat(10)}\n`],
    parse: (text) => parseChecksum(Buffer.from(text), "sha1", "a.zip"),
  },
  "ws.lock": { samples: [sample.LOCK, stringify(sample.LOCK)], parse: (it) => parseLock(it, "f") },
  "ws.yaml": {
    samples: manifests.flatMap((text) => [text, parseYaml(text, { merge: true })]),
    parse: loadManifest,
  },
  Groovy: { samples: textsIn("test/gradle/twins", ".gradle"), parse: (it) => parseGroovy(it, "f") },
  "gradle.properties": { samples: [sample.PROPERTIES], parse: parseProperties },
  ".netrc": { samples: [sample.NETRC], parse: (text) => findInNetrc(text, "host") },
  encodings: {
    samples: ['<?xml version="1.0" encoding="cp1251"?>\r\n\xe9', "# encoding: shift_jis\r\n\x83\\"],
    parse: (text) => decodeText(Buffer.from(text, "latin1"), "f", () => {}),
  },
  versions: {
    samples: ["[1.0-rc1, 2.10_b)", "1.2.+", "latest.release"],
    parse: (text) => [parseSelector(text).accepts("1.5"), newestFirst([text, "1.0"]), baseOf(text)],
  },
  coordinates: { samples: ["org.a:b:1.0:c@zip"], parse: parseNotation },
  mappings: { samples: ["a,b->c(d),*;%,!e->@"], parse: parseMapping },
  quantities: { samples: ["1.5 GiB", "30 days"], parse: (it) => [parseSize(it), parseAge(it)] },
  "Ant patterns": {
    samples: ["src/**/*a*.[h]?/", "a-é(1)/*.h"],
    parse: (text) => new AntPattern(text).matches(`src/x/${"a".repeat(40)}.c`),
  },
  "source URLs": {
    samples: ["ssh://me:pw@host:22/a%20b.git/@v1", "git@host:r.git@abc", "file:///C:/a/"],
    parse: (text) =>
      [splitRevision, looksLikeOptionOrCommand, hasPassword, originOf, urlKey].map((it) =>
        it(text),
      ),
  },
};
