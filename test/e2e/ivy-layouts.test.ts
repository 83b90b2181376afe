import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { ivyDescriptor } from "../support/ivy-descriptor.ts";
import { zipOf } from "../support/zip-builder.ts";

describe("a dynamic version without descriptors", () => {
  const layout = {
    ivyPattern: "[module]/ivys/[revision].xml",
    artifactPattern: "[module]/files/[artifact]-[revision](-[classifier]).[ext]",
  };

  test.for([
    ["1.+", ".zip", "gear/version"],
    ["1.+:linux@zip", "-linux.zip", "gear/version"],
    ["1.+@txt", ".txt", "gear/gear.txt"],
  ] as const)(
    "%s is found by its %s",
    async ([request, ending, file], { repo, workspace, nginx }) => {
      for (const version of ["1.2", "1.10", "2.0"]) {
        const content = ending === ".txt" ? version : zipOf({ version });
        await repo.put(`gear/files/gear-${version}${ending}`, content);
      }
      const { url } = await nginx(repo);
      await workspace.declare({ ivy: url, ...layout }, { gear: `acme:gear:${request}` });

      await workspace.ok("fetch");
      expect(await workspace.read(file)).toBe("1.10");

      await workspace.remove("ws.lock");
      expect((await workspace.ok("dependencies", "--offline")).stdout).toContain("1.10");
    },
  );

  test("passes over a zip that is newer than a version with a descriptor", async ({
    repo,
    workspace,
  }) => {
    for (const version of ["1.0", "2.0", "2.1"]) {
      await repo.put(`gear/files/gear-${version}.zip`, zipOf({ version }));
    }
    const publications = [{ name: "gear", ext: "zip", conf: "default" }];
    await repo.put("gear/ivys/2.0.xml", ivyDescriptor("acme:gear:2.0", publications, {}));

    for (const major of [1, 2]) {
      await workspace.declare({ ivy: repo.dir, ...layout }, { gear: `acme:gear:${major}.+` });
      await workspace.ok("fetch");
      expect(await workspace.read("gear/version")).toBe(`${major}.0`);
    }
  });
});

describe("extra attributes", () => {
  const folder = "[organisation]/[module]/[revision]";
  const artifactPattern = `${folder}/[compiler]/[platform]/[artifact].[ext]`;
  const descriptor = (windows = 'e:platform="windows"') => `
    <ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">
      <info organisation="org" module="sdk" revision="1" e:compiler="gcc" e:platform="linux"/>
      <configurations><conf name="linux"/><conf name="windows"/></configurations>
      <publications>
        <artifact name="sdk" type="zip" conf="linux" e:note="see ../notes"/>
        <artifact name="sdk" type="zip" conf="windows" e:note="see ../notes" ${windows}/>
      </publications>
    </ivy-module>`;
  const sdk = (configuration: string) => ({
    sdk: { dependency: "org:sdk:1", configuration: `default->${configuration}` },
  });

  test.beforeEach(async ({ repo }) => {
    await repo.put("org/sdk/1/ivy-1.xml", descriptor());
    for (const os of ["linux", "windows"]) {
      await repo.put(`org/sdk/1/gcc/${os}/sdk.zip`, zipOf({ [os]: "" }));
    }
  });

  test("of the artifact, or else of its module, tell files of one name apart", async ({
    repo,
    workspace,
  }) => {
    for (const configuration of ["linux", "windows", "linux,windows"]) {
      await workspace.declare({ ivy: repo.dir, artifactPattern }, sdk(configuration));
      expect((await workspace.ok("fetch")).stderr).not.toContain("warning");
      expect(await workspace.tree("sdk")).toEqual(configuration.split(","));
    }
    expect(await workspace.read("ws.lock")).toMatch(/sdk-windows\.zip.*sdk\.zip/s);
  });

  test("do so in an offline bundle too", async ({ repo, workspace }) => {
    await workspace.declare({ ivy: repo.dir, artifactPattern }, sdk("linux,windows"));
    await workspace.ok("fetch");
    await workspace.ok("collectDependencies");
    await repo.remove("org");
    await workspace.remove("sdk");

    await workspace.ok("--home", workspace.path("../other-home"), "fetch", "--locked");

    expect(await workspace.tree("sdk")).toEqual(["linux", "windows"]);
  });

  test("may be left out of an optional part, as Gradle publishes it", async ({
    repo,
    workspace,
  }) => {
    await repo.put("org/sdk/1/sdk.zip", zipOf({ plain: "" }));
    const optional = `${folder}/([compiler]/)[artifact].[ext]`;
    await workspace.declare({ ivy: repo.dir, artifactPattern: optional }, sdk("linux"));

    await workspace.ok("fetch");

    expect(await workspace.tree("sdk")).toEqual(["plain"]);
  });

  test("cannot lead out of their folder", async ({ repo, workspace }) => {
    await repo.put("org/sdk/1/ivy-1.xml", descriptor('e:platform="../.."'));
    await workspace.declare({ ivy: repo.dir, artifactPattern }, sdk("windows"));

    expect((await workspace.fails("fetch")).stderr).toContain('platform "../.." cannot be part');
  });

  test("that an artifact lacks are shown in the path that was tried", async ({
    repo,
    workspace,
  }) => {
    const pattern = `${folder}/[flavour]/[artifact].[ext]`;
    await workspace.declare({ ivy: repo.dir, artifactPattern: pattern }, sdk("linux"));

    expect((await workspace.fails("fetch")).stderr).toContain("[flavour]");
  });

  test.for([
    [`${folder}/[flavour]/[artifact].[ext]`, "no value for [flavour]"],
    [`${folder}/[artifact].[ext]`, "no token for its extra attributes"],
  ] as const)("stop a promotion into %s", async ([pattern, message], { repo, workspace }) => {
    const target = await repo.another("target");
    await workspace.declare(
      [
        { name: "from", ivy: repo.dir, artifactPattern },
        { name: "to", ivy: target.dir, artifactPattern: pattern },
      ],
      {},
    );

    const { stderr } = await workspace.fails(
      "promote",
      "org:sdk:1",
      "--from",
      "from",
      "--to",
      "to",
    );

    expect(stderr).toContain(message);
    expect(await target.tree()).toEqual([]);
  });
});
