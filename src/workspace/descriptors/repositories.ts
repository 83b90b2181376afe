import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Limits } from "../../model/limits.ts";
import { isRemote, type RepositorySpec } from "../../model/repository-spec.ts";
import { originOf } from "../../model/source.ts";
import { folderTransport } from "../../repository/folder-transport.ts";
import { HttpTransport } from "../../repository/http-transport.ts";
import { Repository } from "../../repository/repository.ts";
import type { Session } from "../../session/session.ts";

export function openRepository(
  session: Session,
  spec: RepositorySpec,
  limits: Limits,
  { isOptional = false } = {},
): Repository {
  const { emit } = session;
  const transport = isRemote(spec.location)
    ? new HttpTransport(spec.location, {
        signIn: session.signIn(new URL(spec.location).origin, spec.credentials),
        client: session.http,
        limits,
        emit,
        isOptional,
      })
    : folderTransport(spec.location);
  return new Repository(spec, transport, emit);
}

/**
 * A URL in a descriptor, as a path in a repository of its own. It gets the credential of `home`
 * only on the same server, and it may name a file only if `home` is a folder too.
 */
export function placeOfUrl(
  session: Session,
  home: RepositorySpec,
  text: string | undefined,
  limits: Limits,
): { repository: Repository; path: string }[] {
  const url = text && URL.canParse(text) ? new URL(text) : undefined;
  const isFile = url?.protocol === "file:" && !url.host && !isRemote(home.location);
  if (!url || !(isFile || isRemote(url.href))) return [];
  const location = isFile ? dirname(fileURLToPath(url)) : url.origin;
  const path = isFile ? basename(fileURLToPath(url)) : decodeURIComponent(url.pathname.slice(1));
  const credentials = originOf(home.location) === url.origin ? home.credentials : undefined;
  return [
    {
      repository: openRepository(session, { ...home, location, credentials }, limits),
      path,
    },
  ];
}
