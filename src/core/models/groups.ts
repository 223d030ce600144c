import { LIMITS } from "../../limits.js";
import type { Design } from "../episodes/design.js";
import { type Estimators, Group } from "./group.js";
import type { StoredGroup } from "./versions.js";

/** A cohort's groups, each made when first named. None is ever dropped, so its versions never restart. */
export class Groups {
  private readonly groups = new Map<string | null, Group>();

  constructor(
    private readonly design: Design,
    private readonly estimators: Estimators,
  ) {}

  all(): Group[] {
    return [...this.groups.values()];
  }

  hasRoomFor(name: string | null): boolean {
    return this.groups.has(name) || this.groups.size < LIMITS.groups;
  }

  named(name: string | null, stored?: StoredGroup): Group {
    if (!this.groups.has(name)) this.groups.set(name, new Group(this.design, name, this.estimators, stored));
    return this.groups.get(name)!;
  }
}
