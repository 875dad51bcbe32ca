import { isJsonObject, type JsonObject } from '../json/json-object.ts';

/** Whether a request names a persisted operation, and so may come without a `query`. */
export function namesDocument({ documentId, doc_id, extensions }: JsonObject): boolean {
  return Boolean(documentId ?? doc_id) || (isJsonObject(extensions) && Boolean(extensions.persistedQuery));
}
