import type { Package } from "../model/release.ts";
import { asWsError, throwAll, type WsError } from "../platform/error.ts";
import type { SelectedFile } from "./select-files.ts";

/** The items as the package's `review` leaves them. Every file that it refuses is reported. */
export function reviewed({ review }: Package, items: readonly SelectedFile[]): SelectedFile[] {
  const errors: WsError[] = [];
  const result = items.map((item) => {
    const { kind, path, origin, source } = item;
    if (!origin || kind === "link" || kind === "folder") return item;
    try {
      const content = review?.({
        path,
        origin,
        content: typeof source === "string" ? undefined : source,
      });
      return content ? { ...item, source: content, size: content.length } : item;
    } catch (error) {
      errors.push(asWsError(error, origin));
      return item;
    }
  });
  throwAll(errors);
  return result;
}
