import { LIMITS } from "../../limits.js";
import type { Occupancy } from "../windows/retention/window-reach.js";
import { Group, type GroupEntries, type GroupSetting } from "./group.js";

/** A cohort's groups, each made when first named. None is ever dropped, so its versions never restart. */
export class Groups implements Occupancy {
  private readonly byName = new Map<string | null, Group>();
  private readonly groups: Group[] = [];

  /** `setting` is a function because it holds objects that are built after the groups and depend on them. */
  constructor(private readonly setting: () => GroupSetting) {}

  all(): readonly Group[] {
    return this.groups;
  }

  hasRoomFor(name: string | null): boolean {
    return this.byName.has(name) || this.groups.length < LIMITS.groups;
  }

  named(name: string | null, stored?: GroupEntries): Group {
    let group = this.byName.get(name);
    if (!group) {
      group = new Group(this.setting(), name, stored);
      group.members.advance();
      this.byName.set(name, group);
      this.groups.push(group);
    }
    return group;
  }

  passedUntil(name: string | null): number {
    return this.byName.get(name)?.passedUntil ?? -Infinity;
  }

  passedByAll(): number {
    return this.groups.length === 0
      ? -Infinity
      : Math.min(...this.groups.map(({ passedUntil }) => passedUntil));
  }
}
