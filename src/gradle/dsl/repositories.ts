/** `repositories { ivy { } maven { } flatDir ... }`, for fetching and for publishing. */
import { DEFAULT_CREDENTIAL } from "../../model/secret.ts";
import { originOf } from "../../model/source.ts";
import type { Position } from "../../platform/error.ts";
import { scriptError } from "../groovy/syntax.ts";
import { configure, furnish, Host, known, textOf, Unknown, type Value } from "../groovy/values.ts";
import { flat, type ScriptContext } from "./context.ts";
import { type Draft, plainText } from "./draft.ts";

/** What `my.username()` and `my.password()` give: the name of a credential, never its secret. */
class NamedCredential extends Host {
  constructor(readonly credential: string) {
    super("a credential", () => "********");
  }
}

export function myCredentials(): Host {
  const named = ([name]: readonly Value[], at: Position): Host =>
    new NamedCredential(name === undefined ? DEFAULT_CREDENTIAL : textOf(name, at));
  const host = furnish(new Host("my"), { methods: { username: named, password: named } });
  host.isOpen = true;
  return host;
}

const VERSION_FOLDER = "[organisation]/[module]/[revision]";

function credentialsOf(context: ScriptContext, draft: Draft): Host {
  const login = new Map<string, Value>();
  const setter =
    (key: string) =>
    (value: Value, at: Position): void => {
      login.set(key, value);
      if (key !== "password") return;
      if (value instanceof NamedCredential)
        return void draft.set("credentials", value.credential, at);
      // The URL may come later, and it gives the name.
      context.afterwards.push(() => {
        const origin = originOf(plainText(draft.get("ivy") ?? draft.get("maven") ?? ""));
        if (!origin) return;
        const name = new URL(origin).host;
        draft.set("credentials", name, at);
        const [username, password] = [login.get("username"), value].map((it) =>
          it instanceof Unknown || it instanceof Host ? null : known(it, at),
        );
        if (username && password)
          context.logins.set(name, {
            origin,
            secret: { username: textOf(username, at), password: textOf(password, at) },
          });
      });
    };
  return furnish(new Host("credentials"), {
    set: { username: setter("username"), password: setter("password") },
  });
}

function repositoryOf(context: ScriptContext, kind: "ivy" | "maven", draft: Draft): Host {
  const credentials = credentialsOf(context, draft);
  const pattern =
    (key: string) =>
    ([value]: readonly Value[], at: Position): void =>
      void draft.add(key, [value ?? null], at);
  // A pattern with the repository's address in it is split where its first token begins.
  const whole =
    (key: string) =>
    ([value]: readonly Value[], at: Position): void => {
      const [, location = "", rest = ""] = /^([^[(]*)[/\\](.*)$/s.exec(textOf(value, at)) ?? [];
      if ((draft.get(kind) ?? location) !== location)
        throw scriptError(
          "the patterns of this repository lie in different places",
          at,
          "give each place a repository of its own",
        );
      draft.set(kind, location, at).add(key, [rest], at);
    };
  const layout = furnish(new Host("layout"), {
    set: { m2compatible: (value, at) => draft.set("m2compatible", value, at) },
    methods: { ivy: pattern("ivyPattern"), artifact: pattern("artifactPattern") },
  });
  return furnish(new Host(`an ${kind} repository`), {
    get: { credentials: () => credentials, url: () => draft.get(kind) },
    set: {
      url: (value, at) => draft.set(kind, context.path(value, at), at),
      name: (value, at) => draft.set("name", value, at),
    },
    methods: {
      ...{
        ivyPattern: whole("ivyPattern"),
        artifactPattern: whole("artifactPattern"),
        authentication: () => null,
      },
      patternLayout: ([block]) => configure(layout, block),
      layout: ([name, block], at) => {
        if (name === "maven") draft.set("m2compatible", true, at);
        if (name === "ivy") {
          draft
            .add("ivyPattern", [`${VERSION_FOLDER}/[type]s/[artifact](.[ext])`], at)
            .add("artifactPattern", [`${VERSION_FOLDER}/[type]s/[artifact](.[ext])`], at);
        }
        configure(layout, block);
      },
    },
  });
}

/** `parent` is made only when a repository is added to it. */
export function repositoriesOf(context: ScriptContext, parent: (at: Position) => Draft): Host {
  const next = (at: Position): Draft => parent(at).append("repositories", at);
  const adding =
    (kind: "ivy" | "maven") =>
    ([block]: readonly Value[], at: Position): Host =>
      configure(repositoryOf(context, kind, next(at)), block);
  const flatDirs = (args: readonly Value[], at: Position): void => {
    for (const dir of flat(args)) next(at).set("flatDir", context.path(dir, at), at);
  };
  return furnish(new Host("repositories"), {
    methods: {
      ivy: adding("ivy"),
      maven: adding("maven"),
      mavenLocal: (_, at) => void next(at).set("maven", "local", at),
      mavenCentral: (_, at) =>
        void next(at).set("maven", "https://repo.maven.apache.org/maven2", at),
      flatDir: ([settings], at) => {
        if (settings instanceof Map) return flatDirs([settings.get("dirs") ?? []], at);
        return configure(
          furnish(new Host("flatDir"), {
            set: { name: () => null, dirs: (it, where) => flatDirs([it], where) },
            methods: { dirs: flatDirs, dir: flatDirs },
          }),
          settings,
        );
      },
    },
  });
}
