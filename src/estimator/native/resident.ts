import { Workspace } from "./workspace.js";

/**
 * Past this many bytes, every imputer's model is dropped from the workspace and loaded again when next
 * needed.
 */
const RESIDENT_BYTES = 64 * 1024 * 1024;

let space: Workspace | undefined;
let generation = 0;

/** One imputer's model, cached in the workspace that all imputers of a thread share. */
export class Resident<Loaded> {
  private loaded: Loaded | undefined;
  private generation = -1;

  constructor(private readonly load: (space: Workspace) => Loaded) {}

  get(): Loaded {
    if (this.loaded && this.generation === generation) return this.loaded;
    space ??= new Workspace();
    if (space.usedBytes > RESIDENT_BYTES) {
      space.clear();
      generation++;
    }
    this.generation = generation;
    this.loaded = this.load(space);
    return this.loaded;
  }

  evict(): void {
    this.loaded = undefined;
  }
}
