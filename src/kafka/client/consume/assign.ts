export interface Candidate {
  readonly memberId: string;
  readonly topics: readonly string[];
  /** Partitions by topic, as of the last generation. */
  readonly owned: ReadonlyMap<string, readonly number[]>;
}

/**
 * Spreads each topic evenly over the members that read it, and moves as few partitions as that allows,
 * since a partition that moves must be restored.
 */
export function assign(
  candidates: readonly Candidate[],
  partitionCounts: ReadonlyMap<string, number>,
): Map<string, Map<string, number[]>> {
  const shares = new Map(candidates.map(({ memberId }) => [memberId, new Map<string, number[]>()]));
  const load = new Map(candidates.map(({ memberId }) => [memberId, 0]));
  for (const [topic, count] of partitionCounts) {
    const ownedBy = (candidate: Candidate): readonly number[] => candidate.owned.get(topic) ?? [];
    const readers = candidates
      .filter(({ topics }) => topics.includes(topic))
      .sort((a, b) => ownedBy(b).length - ownedBy(a).length || load.get(a.memberId)! - load.get(b.memberId)!);
    const free = new Set(Array.from({ length: count }, (_, partition) => partition));
    const kept = readers.map((reader, rank) => {
      const quota = Math.floor(count / readers.length) + (rank < count % readers.length ? 1 : 0);
      const held = ownedBy(reader)
        .filter((partition) => free.has(partition))
        .slice(0, quota);
      for (const partition of held) free.delete(partition);
      return { memberId: reader.memberId, quota, held };
    });
    const left = [...free];
    for (const { memberId, quota, held } of kept) {
      shares.get(memberId)!.set(topic, [...held, ...left.splice(0, quota - held.length)]);
      load.set(memberId, load.get(memberId)! + quota);
    }
  }
  return shares;
}
