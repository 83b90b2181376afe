import type { Limits } from "../../model/limits.ts";
import { isRemote, type RepositorySpec } from "../../model/repository-spec.ts";
import { folderTransport } from "../../repository/folder-transport.ts";
import { HttpTransport } from "../../repository/http-transport.ts";
import { Repository } from "../../repository/repository.ts";
import type { Session } from "../session.ts";

export function openRepository(session: Session, spec: RepositorySpec, limits: Limits): Repository {
  const { emit } = session;
  const transport = isRemote(spec.location)
    ? new HttpTransport(spec.location, {
        signIn: session.signIn(new URL(spec.location).origin, spec.credentials),
        client: session.http,
        listingLimit: limits.descriptorSize,
        emit,
      })
    : folderTransport(spec.location);
  return new Repository(spec, transport, emit);
}
