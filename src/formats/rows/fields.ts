import { isObject } from "../json.js";
import { foldName } from "../names.js";
import { unscaleStruct } from "./envelopes/logical-types.js";
import { unwrapUnion } from "./envelopes/unions.js";

/** A row's values, each in the slot of its field. */
export type Cells = readonly unknown[];

/**
 * A field that a setting names, and the slots in any of which it may be found. Without a required field, no
 * row can be read.
 */
export interface ExpectedField {
  readonly setting: string;
  readonly slots: readonly number[];
  readonly isRequired?: boolean;
}

/** What one key of an object leads to: the slots that take its value, and the names below it. */
interface KeyEntry {
  readonly name: string;
  readonly slots: number[];
  below: KeyIndex | null;
}

/** The slot of a field that the source does not map. No cell is ever there. */
export const UNMAPPED = 0;
const CACHED_KEYS = 2_000;
const LONGEST_KEY = 256;

/** The wanted keys at one depth of a message. An exact match comes before one that differs in case or separators. */
class KeyIndex {
  private readonly exact = new Map<string, KeyEntry>();
  private readonly folded = new Map<string, readonly KeyEntry[]>();
  private readonly seen = new Map<string, readonly KeyEntry[]>();

  branch(name: string): KeyEntry {
    if (this.exact.has(name)) return this.exact.get(name)!;
    const branch = { name, slots: [], below: null };
    this.exact.set(name, branch);
    this.folded.set(foldName(name), [...(this.folded.get(foldName(name)) ?? []), branch]);
    return branch;
  }

  /** Copies the wanted keys' values into their slots. Returns whether the object had any. */
  pick(value: object, cells: unknown[]): boolean {
    let isWanted = false;
    for (const key in value) {
      const exact = this.exact.get(key);
      const child = (value as Record<string, unknown>)[key];
      if (exact) {
        take(exact, child, cells);
        isWanted = true;
      } else {
        for (const branch of this.resembling(key)) {
          if (!Object.hasOwn(value, branch.name)) take(branch, child, cells);
          isWanted = true;
        }
      }
    }
    return isWanted;
  }

  slotsOf(key: string): readonly number[] {
    return this.exact.get(key)?.slots ?? this.resembling(key).flatMap(({ slots }) => slots);
  }

  private resembling(key: string): readonly KeyEntry[] {
    if (key.length > LONGEST_KEY) return [];
    let branches = this.seen.get(key);
    if (!branches) {
      branches = this.folded.get(foldName(key)) ?? [];
      if (this.seen.size >= CACHED_KEYS) this.seen.clear();
      this.seen.set(key, branches);
    }
    return branches;
  }
}

function take({ slots, below }: KeyEntry, value: unknown, cells: unknown[]): void {
  const isNested = typeof value === "object" && value !== null;
  const cell = isNested ? unscaleStruct(unwrapUnion(unwrapUnion(value))) : value;
  for (const slot of slots) cells[slot] = cell;
  if (!below || !isNested || Buffer.isBuffer(value) || below.pick(value, cells)) return;
  const inner = unwrapUnion(value);
  if (inner !== value && (isObject(inner) || Array.isArray(inner))) below.pick(inner, cells);
}

/** The fields that a source reads, each with a slot in a row of cells. A name may be a path. */
export class Fields {
  readonly names: string[] = [""];
  private readonly top = new KeyIndex();

  /** `prefix` is the part of a path that leads through an envelope, which is opened before cells are picked. */
  constructor(private readonly prefix = "") {}

  slot(name: string): number {
    if (this.names.includes(name)) return this.names.indexOf(name);
    const slot = this.names.push(name) - 1;
    this.top.branch(name).slots.push(slot);
    const path = name.startsWith(this.prefix) ? name.slice(this.prefix.length) : name;
    const [first, ...steps] = path.split(/[.[\]]+/).filter((step) => step !== "" && step !== "$");
    if (first === undefined || first === name) return slot;
    let branch = this.top.branch(first);
    for (const step of steps) {
      branch.below ??= new KeyIndex();
      branch = branch.below.branch(step);
    }
    branch.slots.push(slot);
    return slot;
  }

  pick(value: object, cells: unknown[] = new Array(this.names.length)): unknown[] {
    this.top.pick(value, cells);
    return cells;
  }

  /** The slots that a plain value under this key fills. */
  slotsOf(key: string): readonly number[] {
    return this.top.slotsOf(key);
  }

  /** For each slot, the columns of a header that fit it best: none, one, or several if that is ambiguous. */
  findColumns(header: readonly string[]): number[][] {
    const folded = header.map(foldName);
    return this.names.map((name, slot) => {
      if (slot === UNMAPPED) return [];
      const exact = header.flatMap((column, at) => (column === name ? at : []));
      if (exact.length > 0) return exact;
      const wanted = foldName(name);
      return header.flatMap((column, at) =>
        folded[at] === wanted && !this.names.includes(column) ? at : [],
      );
    });
  }
}
