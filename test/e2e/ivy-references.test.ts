import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";
import type { Workspace } from "../support/workspace.ts";

const module = (name: string, info: string, body: string) => `
  <ivy-module version="2.2">
    <info organisation="org" module="${name}" revision="1">${info}</info>${body}
  </ivy-module>`;
const needing = (name: string) =>
  `<publications/><dependencies><dependency org="org" name="${name}" rev="1"/></dependencies>`;
const extending = (location: string) =>
  `<extends organisation="org" module="base" revision="1" ${location}/>`;
const including = (attribute: string) =>
  `<configurations><conf name="default"/><include ${attribute}/></configurations>`;
const CONFIGURATIONS = `<configurations defaultconfmapping="shared->docs">
  <conf name="shared"/>
</configurations>`;
const app = { "dep/app": "org:app:1" };

async function addApp(repo: IvyRepository, info: string, body = "<publications/>"): Promise<void> {
  await repo.put("org/app/1/ivy-1.xml", module("app", info, body));
}

async function fetched(workspace: Workspace, ...options: string[]): Promise<string[]> {
  expect((await workspace.ok("fetch", ...options)).stderr).not.toContain("warning");
  return workspace.tree("dep");
}

test.beforeEach(async ({ repo }) => {
  const artifacts = [{ name: "docs", conf: "docs", files: { docs: "" } }];
  const configurations = { default: {}, docs: {} };
  await repo.add("org:png:1", { main: "" }, { configurations, artifacts });
  await repo.add("org:near:1", { main: "" });
  await repo.add("org:far:1", { main: "" });
  await repo.put("org/base/1/ivy-1.xml", module("base", "", needing("far")));
  await repo.put("org/app/parent.xml", module("base", '<license name="Zlib"/>', needing("near")));
  await repo.put(
    "shared/confs.xml",
    `<configurations><include file="more/confs.xml"/></configurations>`,
  );
  await repo.put("shared/more/confs.xml", CONFIGURATIONS);
});

test.for([
  ["at its location", "../parent.xml", "near"],
  ["by coordinate if its location has no file", "none.xml", "far"],
  ["by coordinate if its location has another module", "../../png/1/ivy-1.xml", "far"],
  ["by coordinate if its location is outside", "../../../../parent.xml", "far"],
  ["by coordinate if its location is outside, escaped", "%2e%2e/..%2f../../parent.xml", "far"],
] as const)(
  "a parent is found %s",
  async ([, location, expected], { sandbox, repo, workspace }) => {
    await sandbox.write("parent.xml", await repo.read("org/app/parent.xml"));
    await addApp(repo, extending(`location="${location}"`));
    await workspace.declare(repo, app);

    expect(await fetched(workspace)).toEqual([`${expected}/main`]);
  },
);

test("Apache Ivy and ws take the same from a parent and from included files", async ({
  sandbox,
  tools,
  repo,
  workspace,
  nginx,
}) => {
  await repo.put("org/app/ivy.xml", await repo.read("org/app/parent.xml"));
  await addApp(repo, extending(""), including('file="../../../shared/confs.xml"') + needing("png"));
  const folder = `${repo.dir}/[organisation]/[module]/[revision]`;
  await sandbox.write(
    "settings.xml",
    `<ivysettings><settings defaultResolver="r"/>
      <caches defaultCacheDir="${sandbox.path("ivy")}" useOrigin="true"/>
      <resolvers><filesystem name="r">
        <ivy pattern="${folder}/ivy-[revision].xml"/>
        <artifact pattern="${folder}/[artifact]-[revision].[ext]"/>
      </filesystem></resolvers></ivysettings>`,
  );
  const retrieve = "-settings settings.xml -dependency org app 1 -retrieve by-ivy/[artifact]";
  await tools.run("java", ["-jar", tools.need("ivy"), ...retrieve.split(" ")]);
  await workspace.declare((await nginx(repo)).url, app);

  expect(await sandbox.tree("by-ivy")).toEqual(["docs", "near"]);
  expect(await fetched(workspace)).toEqual(["near/main", "png/docs"]);
});

test("an <include> may give a whole URL inside the repository", async ({
  repo,
  workspace,
  nginx,
}) => {
  const { url } = await nginx(repo);
  await addApp(repo, "", including(`url="${url}/shared/confs.xml"`) + needing("png"));
  await workspace.declare(url, app);

  expect(await fetched(workspace)).toEqual(["png/docs"]);
});

test("an <include> from outside the repository is not read", async ({
  sandbox,
  repo,
  workspace,
  nginx,
}) => {
  await sandbox.write("confs.xml", CONFIGURATIONS);
  const server = await nginx(sandbox);
  const file = sandbox.path("confs.xml");
  const locations = [
    "../../../../confs.xml",
    file,
    pathToFileURL(file).href,
    `${server.url}/confs.xml`,
  ];
  for (const location of locations) {
    await addApp(repo, "", including(`url="${location}"`) + needing("png"));
    for (const repository of [repo.dir, `${server.url}/repo`]) {
      await workspace.declare(repository, app);
      const { stderr } = await workspace.ok("fetch", "--refresh-dependencies");
      expect(stderr).toContain(`"${location}" names no file in the repository`);
    }
  }
  expect((await server.takeRequests()).filter(({ path }) => path.includes("confs"))).toEqual([]);
});

test("files that include each other are an error", async ({ repo, workspace }) => {
  await addApp(repo, "", including('file="ivy-1.xml"'));
  await workspace.declare(repo, app);

  expect((await workspace.fails("fetch")).stderr).toContain("cycle");
});

test("the files go into a bundle, a bill of materials and a promotion", async ({
  repo,
  workspace,
}) => {
  const body = including('file="../../../shared/confs.xml"') + needing("png");
  await addApp(repo, extending('location="../parent.xml"'), body);
  const target = await repo.another("target");
  await workspace.declare(repo, app);
  expect((await workspace.ok("sbom")).stdout).toContain("Zlib");
  await workspace.ok("promote", "org:app:1", "--from", repo.dir, "--to", target.dir);
  await workspace.ok("collectDependencies");
  await repo.remove(".");

  const fromBundle = await fetched(workspace, "--home", workspace.path("../other-home"));
  const colleague = await workspace.another({ home: "colleague-home" });
  await colleague.declare(target, app);

  expect(fromBundle).toEqual(["near/main", "png/docs"]);
  expect(await fetched(colleague)).toEqual(["near/main", "png/docs"]);
});

test("a promotion does not replace a shared file of the target", async ({ repo, workspace }) => {
  await addApp(repo, "", including('file="../../../shared/confs.xml"') + needing("png"));
  const target = await repo.another("target");
  await target.write("shared/confs.xml", "<configurations/>");

  const promote = ["promote", "org:app:1", "--from", repo.dir, "--to", target.dir];

  expect((await workspace.fails(...promote)).stderr).toContain("has another shared/confs.xml");
  expect(await target.tree()).toEqual(["shared/confs.xml"]);
});
