import TinyQueue from "tinyqueue";
import type { Landmarks } from "../episodes/landmarks.js";

interface NextMoment<Item> {
  readonly episode: Item;
  readonly order: number;
  time: number;
  k: number;
  landmarks: Landmarks | null;
}

/**
 * Every moment of these episodes up to a time, in order of time and then of the episodes. `open` is called when an
 * episode's first moment comes, so that only the episodes under way are held unpacked.
 */
export function* momentsOf<Item extends { readonly time: number }>(
  episodes: readonly Item[],
  every: number,
  until: number,
  open: (episode: Item) => Landmarks,
): Generator<[episode: Item, landmarks: Landmarks, k: number]> {
  const queue = new TinyQueue<NextMoment<Item>>(
    episodes.map((episode, order) => ({ episode, order, time: episode.time + every, k: 1, landmarks: null })),
    (a, b) => a.time - b.time || a.order - b.order,
  );
  for (let next = queue.pop(); next && next.time <= until; next = queue.pop()) {
    next.landmarks ??= open(next.episode);
    if (next.k > next.landmarks.count) continue;
    yield [next.episode, next.landmarks, next.k];
    next.k++;
    next.time += every;
    queue.push(next);
  }
}
