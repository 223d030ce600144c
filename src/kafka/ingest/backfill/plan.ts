import {
  isBackfillEntry,
  type LackingHistory,
  lackingHistory,
} from "../../../core/cohort/backfill/lacking.js";
import { scopeOf } from "../../../facts/scope.js";
import type { Connection } from "../../client/connection.js";
import { FROM_START } from "../../client/consume/cursor.js";
import { nameOf } from "../../client/requests.js";
import { readWholeState } from "../../state-topic.js";
import type { SourcePosition } from "../positions.js";
import type { IngestContext } from "../thread-messages.js";

export interface BackfillPlan {
  /** Where to read each partition from. */
  readonly positions: readonly SourcePosition[];
  readonly lacking: LackingHistory;
}

/**
 * Moves a partition back to its start if a cohort or a variable has been added since it was read. The state is
 * searched for such additions only if a position was committed under other cohorts or variables, or amid a backfill.
 */
export async function planBackfill(
  connection: Connection,
  { config, topics, emit }: IngestContext,
  resumed: readonly SourcePosition[],
): Promise<BackfillPlan> {
  const scope = scopeOf(config);
  if (resumed.every((position) => position.scope === scope && !position.backfill))
    return { positions: resumed, lacking: new Map() };
  const lacking = lackingHistory(config, await readWholeState(connection, topics.state, isBackfillEntry));
  const isFirstStart = config.cohorts.every(({ name }) => lacking.get(name) === "all");
  const positions = resumed.map((position): SourcePosition => {
    if (position.scope === scope) return position;
    const { topic, partition, topicId } = position;
    const { until, time } = furthestRead(position);
    const moved = { topic, partition, topicId, scope };
    if (lacking.size === 0 || (until === FROM_START && isFirstStart))
      return until === position.offset
        ? { ...position, scope, backfill: undefined }
        : { ...moved, offset: until, time };
    const message = `Backfilling ${[...lacking.keys()].join(", ")} from the start of ${nameOf(position)}`;
    emit({ kind: "log", level: "info", topic, message });
    return { ...moved, offset: FROM_START, time: null, backfill: { until: until < 0 ? null : until, time } };
  });
  return { positions, lacking };
}

/**
 * The furthest that the partition has been read. That is past its position if another change of the
 * configuration cut a backfill short.
 */
function furthestRead({ offset, time, backfill }: SourcePosition): { until: number; time: number | null } {
  return backfill?.until && backfill.until > offset
    ? { until: backfill.until, time: backfill.time }
    : { until: offset, time };
}
