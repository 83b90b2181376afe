// A valid input for each parser, which uses as much of its format as a few lines can.
const SHA256 = "0abc".repeat(16);

export const IVY = `<?xml version="1.0"?><!DOCTYPE m [<!ENTITY v "1.0">]><ivy-module version="2.0">
<info organisation="o" module="m" revision="&v;"><license name="MIT" url="u"/>
<extends organisation="o" module="p" revision="1" extendType="info,dependencies"/></info>
<configurations defaultconfmapping="a->x;%->@"><conf name="a"/><conf name="b" extends="a"/>
<conf name="c" extends="*(public)" visibility="private"/></configurations><!-- note -->
<publications><artifact name="m&amp;n&#65;" ext="zip" conf="a,b" e:classifier="c"/></publications>
<dependencies><dependency org="o" name="d" rev="[1,2)" conf="a;b"><exclude module="z"/></dependency>
<dependency name="e" rev="1.+"><conf name="a"><mapped name="b"/></conf><artifact name="f"/>
</dependency><exclude org="x.*" matcher="regexp"/></dependencies></ivy-module>`;

export const POM = `<project><parent><groupId>o</groupId><artifactId>p</artifactId>
<version>1</version></parent><artifactId>m</artifactId><packaging>zip</packaging>
<properties><a>\${b}.\${project.version}</a><b><![CDATA[2]]></b></properties>
<dependencyManagement><dependencies><dependency><groupId>o</groupId><artifactId>bom</artifactId>
<version>1</version><type>pom</type><scope>import</scope></dependency></dependencies>
</dependencyManagement><dependencies><dependency><groupId>o</groupId><artifactId>d</artifactId>
<version>\${a}</version><exclusions><exclusion><groupId>*</groupId></exclusion></exclusions>
</dependency></dependencies><profiles><profile><activation><activeByDefault>true</activeByDefault>
</activation></profile></profiles></project>`;

export const MAVEN_METADATA = `<metadata><versioning><versions><version>1.0</version></versions>
<snapshot><timestamp>20200101.120000</timestamp><buildNumber>3</buildNumber></snapshot>
</versioning></metadata>`;

export const JUNIT = `<testsuites><testsuite><testcase classname="a" name="b" time="0.5">
<failure message="no">&lt;why&#x41;</failure></testcase><testcase name="c"><skipped/></testcase>
</testsuite></testsuites>`;

export const ALL_DEPENDENCIES = `<Configurations><Configuration name="a">
<Dependency name="n" group="g" version="1" configuration="b" sourcePath="p"/>
</Configuration></Configurations>`;

export const LISTING = `<html><a href="../">..</a> <a href='1.0%20b/'>1</a> <A HREF=:2.0/>2</A>
<a href = "http://host/r/m/3.0/?a&amp;b">3</a></html>`;

export const STORAGE_LISTING = { children: [{ uri: "/1.0", folder: true }] };

export const GRADLE_MODULE = {
  variants: [
    { name: "api", attributes: { "org.gradle.usage": "cplusplus-api" } },
    { name: "away", "available-at": { group: "o", module: "m_debug", version: "1" } },
    {
      name: "link",
      attributes: {
        "org.gradle.usage": "native-link",
        "org.gradle.native.architecture": "x86-64",
        "org.gradle.native.operatingSystem": "linux",
        "org.gradle.native.optimized": true,
      },
      files: [{ name: "libm.so", url: "m-1.so" }],
      dependencies: [{ group: "o", module: "d", version: { requires: "1" } }],
    },
  ],
};

export const CPS = {
  name: "m",
  cps_version: "0.14.0",
  platform: { kernel: "linux", isa: "x86_64" },
  requires: { d: { version: "1", x_ws_usage: { defines: ["A"] } } },
  components: {
    m: {
      type: "dylib",
      includes: { "*": ["@prefix@/include"] },
      definitions: { "*": { A: null } },
      configurations: { Debug: { location: "@prefix@/lib/libm.so" } },
    },
  },
};

export const LOCK = {
  lockVersion: 1,
  versions: { "o:m:1.+": "1.2" },
  modules: { "o:m:1.2": { "m.zip": `sha256:${SHA256}` }, "o:empty:1": null },
  sources: { "src/a": { revision: "abc", of: "git u" } },
};

export const STATE = {
  version: 1,
  placed: [
    { path: "dep/a", kind: "link", target: "/cache/a" },
    { path: "dep/b", kind: "unpacked", key: "b-1", pending: true },
  ],
  folders: ["dep"],
  checkouts: [{ path: "src/a", cloned: true, signature: "s", drift: ["moved"] }],
  projects: ["src/a"],
};

export const BUNDLE = {
  version: 1,
  sources: [
    {
      path: "src/a",
      source: { protocol: "git", url: "https://host/a.git", branch: "b" },
      revision: "abc",
      file: "sources/a.zip",
    },
  ],
};

export const PROPERTIES = "# note\n! too\na=1\nb\\ c : two \\\n  lines\\u00e9\\\\\nempty\n";

export const NETRC = `# note\nmachine host login "a \\" b" password c\nmacdef init\n cd /\n
default login x password y\n`;

export const MANIFEST_WITH_PROPERTIES = `group: o
version: \${env.UNSET:-\${base}.0}
properties: { base: "1", url: "https://host/\${name}/$\${x}" }
repositories: [{ ivy: "\${url}", ivyPattern: "[module](-[classifier])/[revision].xml" }]
limits: { descriptorSize: 1MB, graphDepth: 5 }
packedDependencies:
  dep/a: &a { dependency: "o:a:[1,2):c@zip", configuration: ["default->a,b"] }
  dep/b <version>:
    <<: *a
description: |
  two
  lines
`;
