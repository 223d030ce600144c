import { LIMITS } from "../../limits.js";
import type { StoredGroup } from "../training/versions.js";
import type { Occupancy } from "../windows/retention/window-reach.js";
import type { StreamTime } from "../windows/stream-time.js";
import { Group, type GroupSetting } from "./group.js";

/** A cohort's groups, each made when first named. None is ever dropped, so its versions never restart. */
export class Groups implements Occupancy {
  private readonly groups = new Map<string | null, Group>();

  constructor(
    private readonly setting: GroupSetting,
    private readonly streamTime: StreamTime,
  ) {}

  all(): Group[] {
    return [...this.groups.values()];
  }

  hasRoomFor(name: string | null): boolean {
    return this.groups.has(name) || this.groups.size < LIMITS.groups;
  }

  named(name: string | null, stored?: StoredGroup): Group {
    let group = this.groups.get(name);
    if (!group) {
      group = new Group(this.setting, name, stored);
      group.members.advance(this.streamTime.time);
      this.groups.set(name, group);
    }
    return group;
  }

  passedUntil(name: string | null): number {
    return this.groups.get(name)?.passedUntil ?? -Infinity;
  }

  passedByAll(): number {
    return this.groups.size === 0 ? -Infinity : Math.min(...this.all().map(({ passedUntil }) => passedUntil));
  }
}
