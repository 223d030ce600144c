import type { Episode } from "../episodes/episode.js";

const SLACK = 64;

/** Episodes in the order of their coming. Each knows its place, which spares a hash of its id. It is on one roll at most. */
export class OrderedSet {
  size = 0;
  private places: (Episode | null)[] = [];
  /** The places before this one are empty. */
  private start = 0;

  get first(): Episode | undefined {
    if (this.size === 0) return undefined;
    while (this.places[this.start] === null) this.start++;
    return this.places[this.start]!;
  }

  add(episode: Episode): void {
    if (this.places.length > 2 * this.size + SLACK) this.closeUp();
    episode.position = this.places.push(episode) - 1;
    this.size++;
  }

  /** Says whether it was there. */
  delete(episode: Episode): boolean {
    const place = episode.position;
    if (place >= this.places.length || this.places[place] !== episode) return false;
    this.places[place] = null;
    this.size--;
    return true;
  }

  /** A copy. */
  all(): Episode[] {
    return this.places.filter((episode) => episode !== null);
  }

  private closeUp(): void {
    const episodes = this.all();
    for (let place = 0; place < episodes.length; place++) episodes[place]!.position = place;
    this.places = episodes;
    this.start = 0;
  }
}
