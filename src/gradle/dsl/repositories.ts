/** `repositories { ivy { } maven { } flatDir ... }`, for fetching and for publishing. */
import { DEFAULT_CREDENTIAL } from "../../model/secret.ts";
import { originOf } from "../../model/source.ts";
import type { Position } from "../../platform/error.ts";
import { NotEvaluated } from "../groovy/errors.ts";
import { configure, openHost, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Host, known, textOf, Unknown, type Value } from "../groovy/values.ts";
import { LiveCollection } from "./container.ts";
import { flat, modelHost, type ProjectContext } from "./context.ts";
import { type Draft, plainText } from "./draft.ts";

/** What `my.username()` and `my.password()` give: the name of a credential, never its secret. */
class NamedCredential extends Host {
  constructor(readonly credential: string) {
    super("a credential", (at) => {
      const hint = "use it only as the username or password of a repository";
      throw new NotEvaluated("ws does not show a script the content of a credential", at, hint);
    });
  }
}

export function myCredentials(): Host {
  const named = ([name]: readonly Value[], at: Position): Host =>
    new NamedCredential(name === undefined ? DEFAULT_CREDENTIAL : textOf(name, at));
  const usual = (at: Position): Host => named([], at);
  return openHost("my", {
    get: { username: usual, password: usual },
    queries: { username: named, password: named },
  });
}

const IVY_LAYOUT = "[organisation]/[module]/[revision]/[type]s/[artifact](.[ext])";

type Kind = "ivy" | "maven";

/** `addressedBy` tells whose script gave the repository its address. */
function credentialsOf(
  context: ProjectContext,
  draft: Draft,
  addressedBy: () => ProjectContext | undefined,
): Host {
  let username: Value = null;
  const password = (value: Value, at: Position): void => {
    if (value instanceof NamedCredential)
      return void draft.set("credentials", value.credential, at);
    const { running, root } = context.build;
    // The URL may come later, and it gives the name.
    context.atEnd.push(() => {
      const origin = originOf(plainText(draft.get("ivy") ?? draft.get("maven") ?? ""));
      if (!origin) return;
      const name = new URL(origin).host;
      draft.set("credentials", name, at);
      const [user, secret] = [username, value].map((it) =>
        it instanceof Unknown || it instanceof Host ? null : known(it, at),
      );
      // One script must not send another's password to a server of its own choice.
      if (!user || !secret || ![running, root].includes(addressedBy() ?? root)) return;
      const login = { username: textOf(user, at), password: textOf(secret, at) };
      context.logins.set(name, { origin, secret: login });
    });
  };
  const setUsername = (value: Value): void => {
    username = value;
  };
  return modelHost(context, "credentials", { set: { username: setUsername, password } });
}

function repositoryOf(context: ProjectContext, kind: Kind, draft: Draft): Host {
  let addressedBy: ProjectContext | undefined;
  const credentials = credentialsOf(context, draft, () => addressedBy);
  const setAddress = (value: Value, at: Position): void => {
    addressedBy = context.build.running;
    draft.set(kind, value, at);
  };
  const pattern =
    (key: string) =>
    ([value]: readonly Value[], at: Position): void =>
      void draft.add(key, [value ?? null], at);
  // A pattern with the repository's address in it is split where its first token begins.
  const whole =
    (key: string) =>
    ([value]: readonly Value[], at: Position): void => {
      const [, location = "", rest = ""] = /^([^[(]*)[/\\](.*)$/s.exec(textOf(value, at)) ?? [];
      if ((draft.get(kind) ?? location) !== location) {
        const hint = "give each place a repository of its own";
        throw scriptError("the patterns of this repository lie in different places", at, hint);
      }
      setAddress(location, at);
      draft.add(key, [rest], at);
    };
  const layout = modelHost(context, "layout", {
    set: { m2compatible: (value, at) => draft.set("m2compatible", value, at) },
    methods: { ivy: pattern("ivyPattern"), artifact: pattern("artifactPattern") },
  });
  return modelHost(context, `an ${kind} repository`, {
    get: {
      credentials: () => credentials,
      url: () => draft.get(kind),
      name: () => draft.get("name") ?? kind,
    },
    set: {
      url: (value, at) => setAddress(context.pathOf(value, at), at),
      name: (value, at) => draft.set("name", value, at),
    },
    methods: {
      ivyPattern: whole("ivyPattern"),
      artifactPattern: whole("artifactPattern"),
      authentication: () => null,
      patternLayout: ([block]) => configure(layout, block),
      layout: ([name, block], at) => {
        if (name === "maven") draft.set("m2compatible", true, at);
        if (name === "ivy") {
          draft.add("ivyPattern", [IVY_LAYOUT], at).add("artifactPattern", [IVY_LAYOUT], at);
        }
        configure(layout, block);
      },
    },
  });
}

/** `parent` is made only when a repository is added to it. */
export function repositoriesOf(context: ProjectContext, parent: (at: Position) => Draft): Host {
  const all: Host[] = [];
  const host = new LiveCollection(context, "repositories", () => [...all]);
  const next = (at: Position): Draft => parent(at).append("repositories", at);
  const add = (kind: Kind, at: Position, block?: Value, address?: string): Host => {
    const draft = next(at).set(kind, address ?? null, at);
    const repository = configure(repositoryOf(context, kind, draft), block);
    all.push(repository);
    host.announce(repository);
    return repository;
  };
  const flatDirs = (args: readonly Value[], at: Position): void => {
    for (const dir of flat(args)) next(at).set("flatDir", context.pathOf(dir, at), at);
  };
  const flatDir = ([settings]: readonly Value[], at: Position): void => {
    if (settings instanceof Map) return void flatDirs([settings.get("dirs") ?? []], at);
    const block = modelHost(context, "flatDir", {
      set: { name: () => null, dirs: (it, where) => flatDirs([it], where) },
      methods: { dirs: flatDirs, dir: flatDirs },
    });
    configure(block, settings);
  };
  return withMembers(host, {
    methods: {
      ivy: ([block], at) => add("ivy", at, block),
      maven: ([block], at) => add("maven", at, block),
      mavenLocal: (_, at) => add("maven", at, null, "local"),
      mavenCentral: (_, at) => add("maven", at, null, "https://repo.maven.apache.org/maven2"),
      flatDir,
      clear: (_, at) => {
        all.splice(0);
        parent(at).fields.delete("repositories");
      },
    },
  });
}
