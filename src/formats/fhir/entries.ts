import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { type Element, element, elements, text } from "./element.js";

/** A resource, with its place in the message. */
export interface FhirEntry {
  readonly resource: Element;
  readonly fullUrl: string | undefined;
  /** The entry's `request`, in which a transaction or a history says what was done to the resource. */
  readonly request: Element;
  readonly response: Element;
  /** The resource that contains it, outside which its id means nothing. */
  readonly container: FhirEntry | undefined;
  readonly bundle: Element;
  /** The entries that its references can reach, by each name that they go by. */
  readonly neighbours: Map<string, FhirEntry>;
  readonly contained: Map<string, FhirEntry>;
}

export interface Target {
  readonly type: string;
  readonly id: string;
}

/** The type and id in `Patient/p1`, with or without a server before it and `/_history/2` after it. */
export function parseReference(reference: string): Target | undefined {
  if (reference.includes("?")) return undefined;
  const parts = reference.split("/");
  if (parts.at(-1) === "") parts.pop();
  const [type, id] = (parts.at(-2) === "_history" ? parts.slice(0, -2) : parts).slice(-2);
  return type && id && /^[A-Z][A-Za-z]+$/.test(type) ? { type, id } : undefined;
}

/** The base of an absolute URL of a resource. */
export function serverOf(url: string | undefined): string | undefined {
  return /^https?:\/\/(.+?)\/[A-Z][A-Za-z]+\/[^/]+(?:\/_history\/[^/]+)?\/?$/
    .exec(url ?? "")?.[1]
    ?.replace(/:(?:80|443)(?=\/|$)/, "");
}

/** The entry that a Reference points to, if the message holds it. */
export function resolve(from: FhirEntry, reference: unknown): FhirEntry | undefined {
  const url = text(element(reference).reference);
  if (!url) return undefined;
  if (url === "#") return from.container;
  if (url.startsWith("#")) return (from.container ?? from).contained.get(url.slice(1));
  const target = parseReference(url);
  const exact = target && !serverOf(url) ? undefined : from.neighbours.get(url);
  if (exact || !target) return exact;
  // A Bundle may hold one id from two servers.
  const server = serverOf(url) ?? serverOf((from.container ?? from).fullUrl);
  const path = `${target.type}/${target.id}`;
  const near = (server && from.neighbours.get(`${server}/${path}`)) || from.neighbours.get(path);
  return server && (serverOf(near?.fullUrl) ?? server) !== server ? undefined : near;
}

/** The id by which other messages refer to a resource. */
export function logicalId({ resource, fullUrl, request, container }: FhirEntry): string | undefined {
  if (container) return undefined;
  return (
    text(resource.id) ?? parseReference(fullUrl ?? "")?.id ?? parseReference(text(request.url) ?? "")?.id
  );
}

function collect(
  item: Element,
  bundle: Element,
  neighbours: Map<string, FhirEntry>,
  depth: number,
): FhirEntry[] {
  if (depth > LIMITS.nesting)
    throw new Unusable("too_large", `Bundles are nested more than ${LIMITS.nesting} deep`);
  const resource = element(item.resource);
  if (resource.resourceType === "Bundle") {
    const items = elements(resource.entry);
    // A history lists the newest version first.
    if (resource.type === "history") items.reverse();
    const inner = new Map<string, FhirEntry>();
    return items.flatMap((one) => collect(one, resource, inner, depth + 1));
  }
  const entry: FhirEntry = {
    resource,
    fullUrl: text(item.fullUrl),
    request: element(item.request),
    response: element(item.response),
    container: undefined,
    bundle,
    neighbours,
    contained: new Map(),
  };
  const id = logicalId(entry);
  if (id) neighbours.set(`${text(resource.resourceType)}/${id}`, entry);
  const server = serverOf(entry.fullUrl);
  if (id && server) neighbours.set(`${server}/${text(resource.resourceType)}/${id}`, entry);
  if (entry.fullUrl) neighbours.set(entry.fullUrl, entry);
  const contained = elements(resource.contained).map((inner) => {
    const child = { ...entry, resource: inner, fullUrl: undefined, request: element(null), container: entry };
    entry.contained.set(text(inner.id) ?? "", child);
    return child;
  });
  return [entry, ...contained];
}

/** Every resource of a message, out of its Bundles and containers. */
export const entriesOf = (resource: Element): FhirEntry[] =>
  collect({ resource }, element(null), new Map(), 0);
