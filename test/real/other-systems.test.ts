// Libraries that Meson and configure build.
import { test } from "../support/native-fixtures.ts";
import {
  appending,
  BUILDERS,
  buildAndCheck,
  publishAll,
  type RealLibrary,
  requiring,
  type User,
  writeUser,
} from "../support/real-libraries.ts";

const tinyxml2: [RealLibrary, User] = [
  {
    name: "tinyxml2",
    debianSource: "tinyxml2",
    blocks: { buildWith: "meson" },
    marks: { "tinyxml2.h": appending("#define OUR_XML") },
  },
  {
    module: "tinyxml2",
    pkgConfig: "tinyxml2",
    cmake: { package: "tinyxml2", target: "tinyxml2::tinyxml2" },
    language: "cpp",
    source: `${requiring("tinyxml2.h", "OUR_XML")}
static void show() {
  tinyxml2::XMLDocument document;
  document.Parse("<a>text</a>");
  puts(document.RootElement()->GetText());
}`,
    shown: "text",
    libraries: /\/libtinyxml2\.so/,
    loaded: 1,
  },
];

const pcre2: [RealLibrary, User] = [
  {
    name: "pcre2",
    debianSource: "pcre2",
    blocks: { buildWith: { configure: ".", args: ["--disable-static"] } },
    marks: { "src/pcre2.h.in": appending("#define OUR_PCRE") },
  },
  {
    module: "pcre2",
    pkgConfig: "libpcre2-8",
    cmake: { package: "pcre2", target: "pcre2::libpcre2-8" },
    language: "c",
    source: `#define PCRE2_CODE_UNIT_WIDTH 8
#include <stdio.h>
${requiring("pcre2.h", "OUR_PCRE")}
static void show(void) {
  int error;
  size_t offset;
  pcre2_compile((PCRE2_SPTR) "ab(", 3, 0, &error, &offset, 0);
  printf("error at %zu\\n", offset);
}`,
    shown: "error at 3",
    libraries: /\/libpcre2-8\.so/,
    loaded: 1,
  },
];

test.for([
  ["tinyxml2", ...tinyxml2],
  ["pcre2", ...pcre2],
] as const)(
  "%s serves every kind of project",
  { timeout: 1_200_000 },
  async ([, library, user], { workspace, repo, tools }) => {
    for (const tool of ["cmake", "pkg-config", "meson", "make"] as const) tools.need(tool);
    await publishAll(workspace, repo, tools, [library]);
    await writeUser(workspace, repo, user);
    for (const builder of BUILDERS) await buildAndCheck(builder, "Release", user, workspace, tools);
  },
);
