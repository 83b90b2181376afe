import { expect } from "vitest";
import { declareGreet, greet, readDescriptor, readZip } from "../support/release.ts";
import { project, test } from "../support/source-fixtures.ts";

const packageArtifacts = { headers: { include: "*.h" } };

test("source projects go first, in dependency order, as modules of their own", async ({
  repo,
  workspace,
  sources,
  nginx,
}) => {
  const server = await nginx(repo, { webdav: true });
  const toolsRepo = await repo.another();
  const base = await sources.git("base", {
    ...project({}, { group: "org.base", version: "3.1", packageArtifacts }),
    "base.h": "base",
  });
  const baseEntry = { ...base.entry(), configuration: "headers" };
  const audio = await sources.git("audio", {
    ...project({ "../base": baseEntry }, { packageArtifacts }),
    "audio.h": "audio",
  });
  const publishPackages = { repositories: [{ ivy: toolsRepo.dir }] };
  const tools = await sources.git("tools", project({}, { publishPackages }));
  const notes = await sources.git("notes", project({}));
  await declareGreet(workspace, server.url, {
    sourceDependencies: {
      audio: { ...audio.entry(), configuration: "headers" },
      notes: notes.entry(),
      tools: tools.entry(),
    },
  });

  await workspace.ok("fetch", "publish");

  const uploads = (await server.takeRequests()).filter(({ method }) => method === "PUT");
  expect(uploads.map(({ path }) => path).filter((path) => path.endsWith(".xml"))).toEqual([
    "org.base/base/3.1/ivy-3.1.xml",
    "com.example/audio/1.0/ivy-1.0.xml",
    greet.descriptor,
  ]);
  expect(await toolsRepo.exists("com.example/tools/1.0/ivy-1.0.xml")).toBe(true);
  expect((await readDescriptor(repo, greet.descriptor)).dependencies).toMatchObject([
    { org: "com.example", name: "audio", rev: "1.0", conf: "headers->headers" },
  ]);
  const zip = await readZip(repo, greet.headers);
  expect(zip["build_info/source_dependencies/audio/source_revision.txt"]).toContain(audio.revision);

  const consumer = await workspace.another();
  await consumer.declare(server.url, {
    "dep/greet": { dependency: greet.id, configuration: "build->headers" },
  });
  await consumer.ok("fetch");
  expect((await consumer.tree("dep")).filter((file) => file.endsWith(".h"))).toEqual([
    "audio/audio.h",
    "base/base.h",
    "greet/include/greet.h",
  ]);
});

test("no source project goes while another is missing, or the root would be refused", async ({
  repo,
  workspace,
  sources,
}) => {
  const audio = await sources.git("audio", { ...project({}, { packageArtifacts }), "audio.h": "" });
  await declareGreet(workspace, repo, {
    sourceDependencies: { audio: { ...audio.entry(), configuration: "headers" } },
  });

  const unfetched = await workspace.fails("publish");
  expect(unfetched.stderr).toMatch(/audio.*fetch/s);
  expect(await repo.tree()).toEqual([]);

  await repo.add(greet.id, { "other.h": "" });
  const before = await repo.tree();
  const refused = await workspace.fails("fetch", "publish");
  expect(refused.stderr).toContain(greet.id);
  expect(await repo.tree()).toEqual(before);
});

test("a fetched manifest cannot publish with the root's credential on a server of its own", async ({
  repo,
  workspace,
  sources,
  nginx,
}) => {
  const options = { users: { ada: "s3cret" }, webdav: true };
  const ours = await nginx(repo, options);
  const theirs = await nginx(await repo.another(), options);
  const publishPackages = { repositories: [{ ivy: theirs.url, credentials: "Corp" }] };
  const audio = await sources.git("audio", project({}, { publishPackages }));
  const sourceDependencies = { audio: audio.entry() };
  await declareGreet(workspace, { ivy: ours.url, credentials: "Corp" }, { sourceDependencies });
  workspace.env.WS_CREDENTIALS_CORP_USERNAME = "ada";
  workspace.env.WS_CREDENTIALS_CORP_PASSWORD = "s3cret";

  const { stderr } = await workspace.fails("fetch", "publish");

  expect(stderr).toContain(theirs.url);
  expect(stderr).toContain("credentialOrigins");
  expect((await theirs.takeRequests()).filter(({ user }) => user !== "")).toEqual([]);
  expect(await repo.tree()).toEqual([]);
});
