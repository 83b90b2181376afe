// A descriptor comes from someone else's server: it may be oddly saved, broken or hostile.
import { pathToFileURL } from "node:url";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { ivyDescriptor } from "../support/ivy-descriptor.ts";
import { zipOf } from "../support/zip-builder.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "include/zlib.h": "one" };

function withDoctype(xml: string, doctype: string): string {
  return xml.replace("<ivy-module", `<!DOCTYPE ivy-module ${doctype}>\n<ivy-module`);
}

describe("a descriptor as Windows saves it", () => {
  const declaring = (encoding: string, xml: string) => xml.replace("UTF-8", encoding);
  const utf16 = (xml: string) => Buffer.from(`\ufeff${declaring("UTF-16", xml)}`, "utf16le");

  test.for<[string, (xml: string) => Buffer]>([
    ["a BOM and CRLF", (xml) => Buffer.from(`\ufeff${xml.replaceAll("\n", "\r\n")}`)],
    ["UTF-16LE", utf16],
    ["UTF-16BE", (xml) => utf16(xml).swap16()],
    ["Windows-1252", (xml) => Buffer.from(declaring("windows-1252", xml), "latin1")],
    ["Windows-1252 that claims to be UTF-8", (xml) => Buffer.from(xml, "latin1")],
  ])("reads like a clean one: %s", async ([, save], { repo, workspace, nginx }) => {
    const artifacts = [{ name: "zlib-café", files: header }];
    const { descriptor } = await repo.add("org:zlib:1.0", {}, { artifacts });
    await repo.put(descriptor, save(await repo.read(descriptor)));
    await workspace.declare((await nginx(repo)).url, zlib);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });
});

test.for<[string, (xml: string) => string]>([
  ["is empty", () => ""],
  ["is cut short", (xml) => xml.slice(0, xml.indexOf("<dependencies>"))],
  ["is other XML", () => "<project><name>zlib</name></project>"],
])(
  "a descriptor that %s is named and not cached",
  async ([, spoil], { repo, workspace, nginx }) => {
    const { descriptor } = await repo.add("org:zlib:1.0", header);
    await repo.put(descriptor, spoil(await repo.read(descriptor)));
    await workspace.declare((await nginx(repo)).url, zlib);

    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain("ivy-1.0.xml");

    await repo.add("org:zlib:1.0", header);
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  },
);

describe("a name that climbs out of its folder is refused", () => {
  const artifact = { name: "zlib", ext: "txt", conf: "default" };

  test.for([
    { name: "../../escaped" },
    { name: "..\\..\\escaped" },
    { ext: "txt/../../escaped" },
    { classifier: "x/../../escaped" },
  ])("in an artifact: %j", async (odd, { sandbox, repo, workspace, serve }) => {
    const { descriptor } = await repo.add("org:zlib:1.0");
    await repo.put(descriptor, ivyDescriptor("org:zlib:1.0", [{ ...artifact, ...odd }], {}));
    const server = await serve(repo, ({ path, sendFile, reply }) =>
      path === descriptor || path.includes(".sha") ? sendFile() : reply(200, "payload"),
    );
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("escaped");
    expect(stderr).toContain("zlib");
    expect(Object.values(await sandbox.contents())).not.toContain("payload");
  });

  test.for([
    "../../escaped:png:1.0",
    "org:../../escaped:1.0",
    "org:..\\..\\escaped:1.0",
    "org:png:../../escaped",
    "org:..:1.0",
    "org:.git:1.0",
  ])("in a dependency: %s", async (id, { sandbox, repo, workspace, serve }) => {
    await repo.add("org:zlib:1.0", header, { dependencies: [id] });
    // The server has an answer for any path, so only ws can stop this.
    const server = await serve(repo, ({ path, sendFile, reply }) => {
      if (path.startsWith("org/zlib/") || path.includes(".sha")) return sendFile();
      if (!path.endsWith(".xml")) return reply(200, zipOf({ "payload.h": "payload" }));
      return reply(200, ivyDescriptor(id, [{ name: "a", ext: "zip", conf: "default" }], {}));
    });
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toMatch(/escaped|\.\.|\.git/);
    expect(stderr).toContain("zlib");
    expect(await workspace.exists("dep")).toBe(false);
    expect((await sandbox.tree()).filter((file) => /escaped/.test(file))).toEqual([]);
  });
});

describe("XML entities", () => {
  test("are not read from a file or a server", async ({ sandbox, repo, workspace, serve }) => {
    await sandbox.write("private.txt", "private-text");
    const outside = await serve(repo);
    const server = await serve(repo);
    const { descriptor } = await repo.add("org:zlib:1.0", header, { dependencies: ["org:X:1.0"] });
    const doctype = `SYSTEM "${outside.url}/ivy.dtd" [
      <!ENTITY file SYSTEM "${pathToFileURL(sandbox.path("private.txt"))}">
      <!ENTITY remote SYSTEM "${outside.url}/entity">]`;
    const xml = (await repo.read(descriptor)).replace('name="X"', 'name="&file;&remote;"');
    await repo.put(descriptor, withDoctype(xml, doctype));
    await workspace.declare(server.url, zlib);

    const { stderr } = await workspace.fails("fetch");

    expect(outside.requests).toEqual([]);
    expect(stderr + JSON.stringify(server.requests)).not.toContain("private-text");
  });

  test("cannot multiply a small descriptor into gigabytes", async ({ repo, workspace, nginx }) => {
    const { descriptor } = await repo.add("org:zlib:1.0", header, { dependencies: ["org:X:1.0"] });
    const levels = Array.from(
      { length: 10 },
      (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`,
    );
    const xml = (await repo.read(descriptor)).replace('name="X"', 'name="&e10;"');
    await repo.put(descriptor, withDoctype(xml, `[<!ENTITY e0 "ha">${levels.join("")}]`));
    await workspace.declare((await nginx(repo)).url, zlib);
    workspace.env.NODE_OPTIONS = "--max-old-space-size=200";

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("zlib");
    expect(stderr).not.toContain("haha");
  });

  test("of the standard kinds are decoded", async ({ repo, workspace, nginx }) => {
    const artifacts = [{ name: "R&D-café", files: header }];
    const { descriptor } = await repo.add("org:zlib:1.0", {}, { artifacts });
    await repo.put(descriptor, (await repo.read(descriptor)).replace("é", "&#233;"));
    await workspace.declare((await nginx(repo)).url, zlib);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });
});

describe("limits", () => {
  test("a descriptor over 16 MB is refused until descriptorSize is raised", async ({
    repo,
    workspace,
    nginx,
  }) => {
    const { descriptor } = await repo.add("org:zlib:1.0", header);
    await repo.put(descriptor, `${await repo.read(descriptor)}<!--${"x".repeat(17_000_000)}-->`);
    const { url } = await nginx(repo);

    await workspace.declare(url, zlib);
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain("ivy-1.0.xml");
    expect(stderr).toContain("descriptorSize");

    await workspace.declare(url, zlib, { limits: { descriptorSize: "20MB" } });
    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("an oversized descriptor is refused before its end arrives", async ({
    repo,
    workspace,
    serve,
  }) => {
    const { descriptor } = await repo.add("org:zlib:1.0", header);
    await repo.put(descriptor, (await repo.read(descriptor)) + " ".repeat(100_000));
    const server = await serve(repo, ({ path, sendFile, sendHalf }) =>
      path === descriptor ? sendHalf() : sendFile(),
    );
    await workspace.declare(server.url, zlib, { limits: { descriptorSize: "10KB" } });

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("descriptorSize");
    expect(server.requestsFor(descriptor)).toHaveLength(1);
  });

  test("a chain of dependencies without end stops at graphDepth", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo, ({ path, reply }) => {
      const link = Number(/^org\/link(\d+)\/.*\.xml$/.exec(path)?.[1]);
      if (Number.isNaN(link)) return reply(404);
      const dependencies = [`org:link${link + 1}:1.0`];
      return reply(200, ivyDescriptor(`org:link${link}:1.0`, [], { dependencies }));
    });
    const limits = { graphDepth: 20 };
    await workspace.declare(server.url, { "dep/link": "org:link1:1.0" }, { limits });

    const { stderr } = await workspace.fails("fetch");

    expect(stderr).toContain("graphDepth");
    expect(server.requests.filter(({ path }) => path.endsWith(".xml")).length).toBeLessThan(25);
  });
});
