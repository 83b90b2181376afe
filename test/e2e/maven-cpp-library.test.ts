import { describe, expect } from "vitest";
import { test } from "../support/maven-fixtures.ts";
import type { MavenRepository } from "../support/maven-repository.ts";

/** greeter exports words. Each is compiled with the name of its build type. */
const buildScript = `
subprojects {
  apply plugin: 'cpp-library'
  apply plugin: 'maven-publish'
  group = 'org.demo'
  version = '1.0'
  tasks.withType(CppCompile) { task ->
    task.macros.put('BUILD', task.name.contains('Release') ? '"release"' : '"debug"')
  }
}
project(':greeter') { dependencies { api project(':words') } }`;

const librarySources = {
  "settings.gradle": "include 'greeter', 'words'",
  "words/src/main/public/words.h": "const char* wordsBuild();",
  "words/src/main/cpp/words.cpp": "const char* wordsBuild() { return BUILD; }",
  "greeter/src/main/public/greeter.h": '#include "words.h"\nconst char* greeterBuild();',
  "greeter/src/main/cpp/greeter.cpp":
    '#include "greeter.h"\nconst char* greeterBuild() { return BUILD; }',
};

const program = `
#include <cstdio>
#include "greeter.h"
int main() { std::printf("greeter %s, words %s\\n", greeterBuild(), wordsBuild()); }`;

test("a library from Gradle's cpp-library plugin links in Debug and in Release", async ({
  sandbox,
  tools,
  maven,
  workspace,
  nginx,
}) => {
  tools.need("g++");
  const project = await sandbox.folder("gradle-project");
  await project.write("build.gradle", buildScript);
  for (const [file, text] of Object.entries(librarySources)) await project.write(file, text);
  // Debian's Gradle lacks the connectors that `publish` needs, so it installs to a local repository.
  const publish = ["publishToMavenLocal", `-Dmaven.repo.local=${maven.dir}`];
  await tools.run("gradle", ["--no-daemon", "--offline", "-g", "home", ...publish], {
    cwd: project.dir,
    env: { JAVA_OPTS: "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC" },
  });

  await workspace.write("app/main.cpp", program);
  await workspace.declare(
    { maven: (await nginx(maven)).url },
    { "dep/greeter": "org.demo:greeter:1.+" },
    { native: { executables: { app: { sources: "app/*.cpp", implementation: ["dep/greeter"] } } } },
  );
  await workspace.ok("fetch");

  for (const configuration of ["Debug", "Release"]) {
    const { stdout } = await workspace.ok("--configuration", configuration, "run", "app");
    const build = configuration.toLowerCase();
    expect(stdout).toContain(`greeter ${build}, words ${build}`);
  }
});

test("every build warns of a library that has no variant for this machine", async ({
  tools,
  maven,
  workspace,
}) => {
  tools.need("g++");
  const attributes = {
    "org.gradle.usage": "native-link",
    "org.gradle.native.operatingSystem": "windows",
    "org.gradle.native.architecture": "x86-64",
  };
  const variants = [{ name: "link", attributes, files: [{ name: "a.lib", url: "a-1.0.lib" }] }];
  await maven.add(
    "org.demo:a:1.0",
    { packaging: "pom" },
    { ".module": JSON.stringify({ variants }), ".lib": "" },
  );
  await workspace.write("main.cpp", "int a();\nint main() { return a(); }");
  await workspace.declare(
    maven.entry,
    { "dep/a": "org.demo:a:1.0" },
    { native: { executables: { app: { sources: "main.cpp", implementation: ["dep/a"] } } } },
  );
  for (const _ of ["planned", "planned before"]) {
    expect((await workspace.fails("build")).stderr).toMatch(
      /org.demo:a:1.0 has no library to link for .*published for windows\/x64_Debug/s,
    );
  }
});

describe("a library whose variants are published by several machines", () => {
  const attributesFor = (os: string) => ({
    "org.gradle.usage": "native-link",
    "org.gradle.native.operatingSystem": os,
    "org.gradle.native.architecture": "x86-64",
  });
  const publish = (maven: MavenRepository, name: string, variants: object[]) =>
    maven.add(
      `org.demo:${name}:1.0`,
      { packaging: "pom" },
      { ".module": JSON.stringify({ variants }), ".a": name },
    );
  const publishFor = (maven: MavenRepository, os: string) => {
    const files = [{ name: "liba.a", url: `a_${os}-1.0.a` }];
    return publish(maven, `a_${os}`, [{ name: os, attributes: attributesFor(os), files }]);
  };

  test.beforeEach(async ({ maven }) => {
    const at = (module: string) => ({ group: "org.demo", module, version: "1.0" });
    await publish(maven, "a", [
      ...["linux", "macos"].map((os) => ({
        name: os,
        attributes: attributesFor(os),
        "available-at": at(`a_${os}`),
      })),
      { name: "java", attributes: { "org.gradle.usage": "java-api" }, "available-at": at("a_jvm") },
    ]);
  });

  test("gives those that are there, and a day later those that came since", async ({
    maven,
    workspace,
    nginx,
  }) => {
    await publishFor(maven, "linux");
    const server = await nginx(maven);
    await workspace.declare({ maven: server.url }, { a: "org.demo:a:1.0" });

    await workspace.ok("fetch");

    expect(await workspace.contents("a")).toEqual({ "lib/linux/x64_Debug/liba.a": "a_linux" });
    expect((await server.takeRequests()).filter(({ path }) => path.includes("jvm"))).toEqual([]);

    await publishFor(maven, "macos");
    await workspace.write("later.cjs", "const { now } = Date; Date.now = () => now() + 9e7;");
    await workspace.remove("ws.lock");
    await workspace.with({ env: { NODE_OPTIONS: "--require ./later.cjs" } }).ok("dependencies");
    await workspace.ok("fetch");
    expect(await workspace.read("a/lib/macos/x64_Debug/liba.a")).toBe("a_macos");
  });

  test("is an error while none is there", async ({ maven, workspace }) => {
    await workspace.declare(maven.entry, { a: "org.demo:a:1.0" });

    expect((await workspace.fails("fetch")).stderr).toContain("a_linux-1.0.module");
  });
});
