/** The graph that a build is made from: libraries of any origin, and the binaries that use them. */
import { basename } from "node:path";
import type { Variant } from "../../model/configuration-set.ts";
import type { Coordinate } from "../../model/coordinate.ts";
import {
  type Component,
  type ComponentSettings,
  type Linkage,
  moduleName,
  type Usage,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";

export type Language = "c" | "cpp" | "objc" | "objcpp" | "asm" | "rc" | "swift";

export interface SourceFile {
  readonly file: string;
  readonly language: Language;
}

/** What Swift's compiler makes of a library for its users, in place of headers. */
export interface SwiftModule {
  readonly file: string;
  /** The version that made it, unless it is built here. */
  readonly compiler?: string;
  /** Whether the library has sources of the C family too, whose headers are part of the module. */
  readonly mixed: boolean;
}

/** What it takes to use a library. All paths are absolute. */
export interface Library {
  readonly name: string;
  /** The module that offers it, and the name of the component there if it has components. */
  readonly origin: {
    readonly module: Coordinate;
    readonly component?: string;
    readonly usage?: Usage;
    /** Whether it is one of a project's `native.prebuilt`. */
    readonly isPrebuilt?: boolean;
  };
  readonly linkage: Linkage;
  /** Whether it is a component of one of the workspace's projects. */
  readonly isBuiltHere?: boolean;
  /** The same for the static and the shared form of one library, which a program links once. */
  readonly formOf?: string;
  readonly includeDirs: readonly string[];
  /** Its own, where the include folders hold those of other libraries too. */
  readonly headers?: readonly string[];
  /** The name by which Swift imports it, whatever it is written in. */
  readonly module: string;
  readonly swift?: SwiftModule;
  readonly defines: readonly string[];
  readonly compileArgs: readonly string[];
  /** What only C or only C++ sources get. They may hold -I and -D. */
  readonly languageArgs?: Readonly<Record<"c" | "cpp", readonly string[]>>;
  /** The oldest standards in which its headers compile, such as `c++17` and `c11`. */
  readonly standards?: readonly string[];
  /** Archives, shared objects or import libraries. */
  readonly linkFiles: readonly string[];
  /** Those among them whose every object is linked, called or not. */
  readonly wholeArchives?: readonly string[];
  /** Those of its `api` and `implementation` that it wants linked whole. */
  readonly linksWhole?: readonly Library[];
  /** Of a shared library with a version that is built here: the links to its file. */
  readonly versionLinks?: readonly string[];
  readonly linkArgs: readonly string[];
  readonly systemLibraries: readonly string[];
  /** What a program needs beside it to start. */
  readonly runtimeFiles: readonly string[];
  /** For a run-time file that does not have the name by which it is loaded: that name. */
  readonly sonames?: ReadonlyMap<string, string>;
  /** The sonames that its files need and look for by a RUNPATH of their own. */
  readonly neededByRunPath?: readonly string[];
  /** Those whose run-time libraries a static link must add. */
  readonly languages: readonly Language[];
  /** Files that must be made before a user is compiled. */
  readonly generated: readonly string[];
  readonly flavor?: string;
  readonly api: readonly Library[];
  readonly implementation: readonly Library[];
}

/** A .pc file that a module ships, and the libraries that its name stands for. */
export interface ShippedPkgConfig {
  /** Of the file, without `.pc`. */
  readonly name: string;
  readonly version: string;
  /** Such as `prefix` and `libdir`, with the paths at which the module lies now. */
  readonly variables: ReadonlyMap<string, string>;
  readonly libraries: readonly Library[];
}

/** One thing that is compiled and linked: a component in one variant and linkage. */
export interface Binary {
  readonly project: Project;
  readonly component: Component;
  readonly variant: Variant;
  readonly linkage: Linkage | "executable";
  readonly settings: ComponentSettings;
  /** By source, what it gets after `settings`. */
  readonly ofFiles: ReadonlyMap<string, ComponentSettings>;
  /** `build/<variant>` of its project. */
  readonly dir: string;
  readonly generatedDir: string;
  /** The text of each file that ws itself writes there. */
  readonly filled: ReadonlyMap<string, string>;
  readonly sources: readonly SourceFile[];
  /** Those among its files that are in a language which ws does not compile. */
  readonly uncompiled: readonly string[];
  /** Its own, public and private. */
  readonly includeDirs: readonly string[];
  readonly dependencies: readonly Library[];
  /** For a test: the binary whose objects it takes in. */
  readonly tested?: Binary;
  /** Undefined for a library of headers. */
  readonly output: string | undefined;
  /** The binary as others see it. For an executable, only its tests do. */
  readonly library: Library;
}

/** Some components, each with its project. */
export type Selection = ReadonlyMap<Component, Project>;

export function isSwift({ language }: SourceFile): boolean {
  return language === "swift";
}

export function needsSwift({ swift, languages }: Library): boolean {
  return swift !== undefined || languages.includes("swift");
}

export function emptyLibrary(name: string, origin: Library["origin"]): Library {
  return {
    name,
    origin,
    module: moduleName(name),
    linkage: "headers",
    includeDirs: [],
    defines: [],
    compileArgs: [],
    linkFiles: [],
    linkArgs: [],
    systemLibraries: [],
    runtimeFiles: [],
    languages: [],
    generated: [],
    api: [],
    implementation: [],
  };
}

/** Each library once, before all that it needs, and otherwise in the order of declaration. */
function closure(
  roots: readonly Library[],
  next: (library: Library) => readonly Library[],
): Library[] {
  const seen = new Set<Library>();
  const order: Library[] = [];
  const visit = (library: Library): void => {
    if (seen.has(library)) return;
    seen.add(library);
    for (const each of next(library).toReversed()) visit(each);
    order.push(library);
  };
  for (const root of roots.toReversed()) visit(root);
  return order.reverse();
}

/** Where a user names one form of a library, the libraries that need it get that form too. */
function inFormsOf(roots: readonly Library[], needed: readonly Library[]): Library[] {
  const isOtherForm = (a: Library, b: Library): boolean =>
    a.formOf !== undefined && a.formOf === b.formOf && a.linkage !== b.linkage;
  return needed.map((it) => roots.find((root) => isOtherForm(it, root)) ?? it);
}

export function compileClosure(roots: readonly Library[]): Library[] {
  return closure(roots, ({ api }) => inFormsOf(roots, api));
}

/** To read a Swift module, the compiler must read all that it imported, hidden or not. */
export function importClosure(roots: readonly Library[]): Library[] {
  return closure(roots, (it) => (it.swift ? [...it.api, ...it.implementation] : it.api));
}

/** A static library has not been linked, so its user must link what it hides. */
export function linkClosure(roots: readonly Library[]): Library[] {
  return closure(roots, (it) =>
    inFormsOf(roots, it.linkage === "shared" ? it.api : [...it.api, ...it.implementation]),
  );
}

export function runtimeClosure(roots: readonly Library[]): Library[] {
  return closure(roots, ({ api, implementation }) => [...api, ...implementation]);
}

/**
 * The shared libraries that a program must name itself, even if it calls nothing in them. Another
 * library looks for them by its own RUNPATH, ignores the program's, and would get the system's
 * copy.
 */
export function loadedDirectly(roots: readonly Library[]): string[] {
  const all = runtimeClosure(roots);
  const needed = new Set(all.flatMap((it) => it.neededByRunPath ?? []));
  const files = all.flatMap(({ runtimeFiles, sonames }) =>
    runtimeFiles.filter((file) => needed.has(sonames?.get(file) ?? basename(file))),
  );
  return [...new Set(files)];
}
