export type DataCell = string | number | boolean | null;

/** A figure or a table of the page, which `--out` also writes as a file. `name` has no extension. */
export type Attachment =
  | { readonly name: string; readonly svg: string }
  | { readonly name: string; readonly rows: readonly (readonly DataCell[])[] };

/** HTML or SVG that is safe to send as it is, with the figures and tables that it holds. */
export class Markup {
  constructor(
    readonly text: string,
    readonly attachments: readonly Attachment[] = [],
  ) {}

  attaching(attachment: Attachment): Markup {
    return new Markup(this.text, [...this.attachments, attachment]);
  }

  /** The same, with a prefix before the name of each attachment. */
  under(prefix: string): Markup {
    const renamed = this.attachments.map((one) => ({ ...one, name: `${prefix}.${one.name}` }));
    return new Markup(this.text, renamed);
  }
}

export type MarkupContent = Markup | string | number | null | undefined | false | readonly MarkupContent[];

/** XML allows no control characters or lone surrogates, and a name must not turn the direction of writing. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]+/gu;
const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** A template in which every string stays text, in an element or in a double-quoted attribute. */
export function html(literals: TemplateStringsArray, ...contents: MarkupContent[]): Markup {
  const attachments: Attachment[] = [];
  const write = (content: MarkupContent): string => {
    if (content === null || content === undefined || content === false) return "";
    if (typeof content === "number") return String(content);
    if (typeof content === "string")
      return content.replace(UNPRINTABLE, " ").replace(/[&<>"]/g, (mark) => ENTITIES[mark]!);
    if (!(content instanceof Markup)) return content.map(write).join("");
    for (const attachment of content.attachments) attachments.push(attachment);
    return content.text;
  };
  return new Markup(literals.map((literal, i) => literal + write(contents[i])).join(""), attachments);
}
