import type { Connection } from "../connection.js";
import { isFailure, refusal } from "../failure.js";
import { consumerProtocol } from "../kafkajs-internals.js";
import type { Link } from "../link.js";
import type { Member } from "../protocol/group-offsets.js";
import type { TopicPartition } from "../requests.js";
import { assign, type Candidate } from "./assign.js";

const { MemberAssignment, MemberMetadata } = consumerProtocol;
const MEMBER_ID_REQUIRED = 79;

interface Joined {
  errorCode: number;
  generationId: number;
  leaderId: string;
  memberId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

/** `expelled`: the group went on without this member, and others may have had its partitions. */
export type MembershipState = "current" | "rebalancing" | "expelled";

/** Membership of a consumer group. It decides who reads which partition, and the transactions do the fencing. */
export class GroupMember {
  member: Member;
  private owned: [string, number[]][] = [];

  constructor(
    private readonly connection: Connection,
    name: string,
    private readonly topics: readonly string[],
    private readonly sessionTimeout: number,
    /** The name of the group's protocol. The broker refuses a member that names another than the rest. */
    private readonly protocol = "sprime-sticky",
  ) {
    this.member = { group: name, generation: -1, memberId: "" };
  }

  /** Sending the partition counts makes a change in them start a rebalance, whichever member sees it. */
  async join(partitionCounts: ReadonlyMap<string, number>): Promise<TopicPartition[]> {
    for (;;) {
      try {
        const joined = await this.ask((link) => this.sendJoin(link, partitionCounts));
        if (joined.errorCode === MEMBER_ID_REQUIRED) continue;
        this.owned = await this.sync(joined);
        return this.owned.flatMap(([topic, partitions]) =>
          partitions.map((partition) => ({ topic, partition })),
        );
      } catch (error) {
        this.stateAfter(error);
      }
    }
  }

  async heartbeat(): Promise<MembershipState> {
    const { group: groupId, generation: groupGenerationId, memberId } = this.member;
    try {
      await this.ask((link) => link.call("Heartbeat", { groupId, groupGenerationId, memberId }));
      return "current";
    } catch (error) {
      return this.stateAfter(error);
    }
  }

  /** Leaves the group, with no retry: the broker drops a silent member anyway when its session times out. */
  async leave(connection: Connection): Promise<void> {
    const { group: groupId, memberId } = this.member;
    const link = connection.coordinator("group", groupId);
    await link.then((link) => link.call("LeaveGroup", { groupId, memberId })).catch(() => {});
  }

  private async sendJoin(link: Link, partitionCounts: ReadonlyMap<string, number>): Promise<Joined> {
    const userData = Buffer.from(JSON.stringify({ owned: this.owned, seen: [...partitionCounts] }));
    const metadata = MemberMetadata.encode({ version: 0, topics: [...this.topics], userData });
    const joined = await link.callUnchecked<Joined>("JoinGroup", {
      groupId: this.member.group,
      memberId: this.member.memberId,
      sessionTimeout: this.sessionTimeout,
      rebalanceTimeout: 2 * this.sessionTimeout,
      protocolType: "consumer",
      groupProtocols: [{ name: this.protocol, metadata }],
    });
    const { errorCode, memberId, generationId: generation } = joined;
    if (errorCode !== 0 && errorCode !== MEMBER_ID_REQUIRED) {
      throw refusal(errorCode, `to let this node into group ${this.member.group}`);
    }
    this.member = { ...this.member, memberId, generation };
    return joined;
  }

  private async sync({ generationId, memberId, leaderId, members }: Joined): Promise<[string, number[]][]> {
    const groupAssignment = memberId === leaderId ? this.assignAsLeader(members) : [];
    const fields = { groupId: this.member.group, generationId, memberId, groupAssignment };
    const synced = await this.ask((link) => link.call<{ memberAssignment: Buffer }>("SyncGroup", fields));
    return Object.entries(MemberAssignment.decode(synced.memberAssignment)?.assignment ?? {});
  }

  private assignAsLeader(members: Joined["members"]): object[] {
    // The counts come from the members, so that a member who later sees other counts starts the next rebalance.
    const counts = new Map<string, number>();
    const candidates = members.map(({ memberId, memberMetadata }): Candidate => {
      const { topics, userData } = MemberMetadata.decode(memberMetadata);
      const { owned, seen } = JSON.parse(userData.toString());
      for (const [topic, count] of seen) counts.set(topic, Math.max(count, counts.get(topic) ?? 0));
      return { memberId, topics, owned: new Map(owned) };
    });
    return [...assign(candidates, counts)].map(([memberId, share]) => ({
      memberId,
      memberAssignment: MemberAssignment.encode({ version: 0, assignment: Object.fromEntries(share) }),
    }));
  }

  private stateAfter(error: unknown): MembershipState {
    if (isFailure(error, "REBALANCE_IN_PROGRESS", "ILLEGAL_GENERATION")) return "rebalancing";
    if (!isFailure(error, "UNKNOWN_MEMBER_ID")) throw error;
    this.member = { ...this.member, generation: -1, memberId: "" };
    this.owned = [];
    return "expelled";
  }

  private ask<Result>(request: (link: Link) => Promise<Result>): Promise<Result> {
    return this.connection.retry(async () =>
      request(await this.connection.coordinator("group", this.member.group)),
    );
  }
}
