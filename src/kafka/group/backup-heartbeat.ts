import type { Connection } from "../client/connection.js";
import type { Member } from "../client/protocol/group-offsets.js";

/** A main thread that is silent for longer has hung, and should lose its partitions. */
const LONGEST_BACKUP_MS = 600_000;
const BEATS_PER_SESSION = 4;

/**
 * Sends the node's heartbeats from another thread while the main one is busy. Otherwise a restore that
 * outlasts the session would have the node expelled, and begin again for ever.
 */
export class BackupHeartbeat {
  private member: Member | undefined;
  private heardAt = 0;
  private isBeating = false;

  constructor(
    private readonly connection: Connection,
    sessionTimeoutMs: number,
  ) {
    const intervalMs = sessionTimeoutMs / BEATS_PER_SESSION;
    setInterval(() => {
      const silentMs = performance.now() - this.heardAt;
      if (silentMs > intervalMs && silentMs < LONGEST_BACKUP_MS) void this.beat();
    }, intervalMs);
  }

  /** Called at each heartbeat of the main thread. */
  noteHeartbeat(member: Member): void {
    this.member = member;
    this.heardAt = performance.now();
  }

  /** Errors are ignored, since the main thread's next heartbeat meets and handles them. */
  private async beat(): Promise<void> {
    if (!this.member || this.isBeating) return;
    const { group: groupId, generation: groupGenerationId, memberId } = this.member;
    this.isBeating = true;
    const { connection } = this;
    await connection
      .retry(async () =>
        (await connection.coordinator("group", groupId)).call("Heartbeat", {
          groupId,
          groupGenerationId,
          memberId,
        }),
      )
      .catch(() => {});
    this.isBeating = false;
  }
}
