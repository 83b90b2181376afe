import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

const newest = { "dep/zlib": "org:zlib:latest.integration" };

/** The folder of org:zlib. Each file in it would be the newest version, if it were one. */
const folders = ["1.2", "1.10+patch 1", "1.9"];
const files = ["99", "99.txt"];
const entries = [...folders.map((name) => `${name}/`), ...files];

const link = (name: string, prefix = "") =>
  `<a href="${prefix}${encodeURIComponent(name).replace("%2F", "/")}">${name}</a>`;
const row = (cell: string) => `<tr><td>${cell}</td><td>2020-01-01 00:00</td></tr>\n`;

const apachePage = `<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 3.2 Final//EN">
<html><head><title>Index of /org/zlib</title></head><body><h1>Index of /org/zlib</h1><table>
<tr><th><a href="?C=N;O=D">Name</a></th><th><a href="?C=M;O=A">Last modified</a></th></tr>
<tr><td><img src="/icons/back.gif" alt="[PARENTDIR]"></td>
<td><a href="/org/">Parent Directory</a></td></tr>
${entries.map((name) => row(link(name))).join("")}
</table><address>Apache/2.4 Server</address></body></html>`;

const artifactoryPage = `<!DOCTYPE html>
<html><head><meta name="robots" content="noindex" /><title>Index of libs/org/zlib</title></head>
<body><h1>Index of libs/org/zlib</h1><pre>Name  Last modified  Size</pre><hr/>
<pre><a href="../">../</a>
${entries.map((name) => `${link(name)}  01-Jan-2020 00:00  -`).join("\n")}
</pre><hr/><address style="font-size:small;">Artifactory Server</address></body></html>`;

const artifactoryStorage = JSON.stringify({
  repo: "libs",
  path: "/org/zlib",
  children: [
    ...folders.map((name) => ({ uri: `/${name}`, folder: true })),
    ...files.map((name) => ({ uri: `/${name}`, folder: false })),
  ],
});

const nexusPage = (origin: string) => `<!DOCTYPE html>
<html lang="en"><head><title>Index of /org/zlib</title>
<link rel="stylesheet" href="${origin}/static/css/nexus-content.css?3.68"/></head>
<body class="htmlIndex"><h1>Index of /org/zlib</h1><table>
<tr><td><a href="../">Parent Directory</a></td></tr>
${folders.map((name) => row(link(`${name}/`))).join("")}
${files.map((name) => row(link(name, `${origin}/repository/libs/org/zlib/`))).join("")}
</table></body></html>`;

/** Requests that show that something other than a version was taken for one. */
function strayRequests(requests: { path: string }[]) {
  return requests.filter(({ path }) => /ivy-(?!1\.\d).*\.xml/.test(path));
}

test.beforeEach(async ({ repo }) => {
  for (const version of folders) await repo.add(`org:zlib:${version}`, { "zlib.h": version });
  for (const file of files) await repo.write(`org/zlib/${file}`, "not a version");
});

test.for([
  ["nginx", undefined],
  ["Apache", apachePage],
  ["Artifactory", artifactoryPage],
])("versions are found in a page by %s", async ([, page], { repo, workspace, nginx }) => {
  if (page) await repo.write("org/zlib/index.html", page);
  const server = await nginx(repo);
  await workspace.declare(server.url, newest);

  await workspace.ok("fetch");

  expect(await workspace.read("dep/zlib/zlib.h")).toBe("1.10+patch 1");
  expect(strayRequests(await server.takeRequests())).toEqual([]);
});

test.for([
  {
    product: "Artifactory's api/storage",
    root: "artifactory/libs/",
    listing: "artifactory/api/storage/libs/org/zlib",
    type: "application/vnd.org.jfrog.artifactory.storage.FolderInfo+json",
    body: () => artifactoryStorage,
  },
  {
    product: "Nexus 3's browse pages",
    root: "repository/libs/",
    listing: "service/rest/repository/browse/libs/org/zlib",
    type: "text/html",
    body: nexusPage,
  },
])(
  "versions are found through $product",
  async ({ root, listing, type, body }, { repo, workspace, serve }) => {
    const server = await serve(repo, ({ path, headers, sendFile, reply }) => {
      if (headers.authorization !== "Bearer t0ken") return reply(404);
      if (path.startsWith(root)) return sendFile(path.slice(root.length));
      if (path.replace(/\/$/, "") !== listing) return reply(404);
      return reply(200, body(`http://${headers.host}`), { "content-type": type });
    });
    await workspace.declare({ ivy: `${server.url}/${root}`, credentials: "Corp" }, newest);

    await workspace.with({ env: { WS_CREDENTIALS_CORP_TOKEN: "t0ken" } }).ok("fetch");

    expect(await workspace.read("dep/zlib/zlib.h")).toBe("1.10+patch 1");
    expect(strayRequests(server.requests)).toEqual([]);
  },
);

test("a version whose descriptor is not uploaded yet is passed over", async ({
  repo,
  workspace,
  nginx,
}) => {
  const { descriptor } = await repo.add("org:zlib:1.11", { "zlib.h": "half published" });
  await repo.remove(descriptor);
  await workspace.declare((await nginx(repo)).url, { "dep/zlib": "org:zlib:1.+" });

  await workspace.ok("fetch");

  expect(await workspace.read("dep/zlib/zlib.h")).toBe("1.10+patch 1");
});

test("a range that matches nothing shows the versions that exist", async ({
  repo,
  workspace,
  nginx,
}) => {
  await workspace.declare((await nginx(repo)).url, { "dep/zlib": "org:zlib:[2.0,3.0)" });

  const { stderr } = await workspace.fails("fetch");

  for (const version of folders) expect(stderr).toContain(version);
});

test("a listing that fails does not let an older version from elsewhere win", async ({
  repo,
  workspace,
  serve,
}) => {
  const mirror = await repo.another();
  await mirror.add("org:zlib:1.2", { "zlib.h": "1.2" });
  const server = await serve(repo, ({ reply }) => reply(502));
  await workspace.declare([server.url, mirror], newest);

  const { stderr } = await workspace.fails("fetch");

  expect(stderr).toMatch(/\b502\b/);
  expect(stderr).toContain(server.url);
});
