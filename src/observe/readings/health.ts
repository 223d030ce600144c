/** A part of the node that can be in trouble. */
export type Component = "broker" | "registry" | "ingest" | "cohort" | "commit";

/** `waiting` mends itself and makes the node unready. `dead` needs a restart and makes it unhealthy. */
export type Condition = "ok" | "waiting" | "dead";

export interface ComponentHealth {
  readonly component: Component;
  readonly condition: Condition;
  readonly detail: string | null;
}

/**
 * The latest condition of each part of the node. The node is not ready until its cohorts have been restored.
 */
export class Health {
  readonly #components = new Map<Component, ComponentHealth>([
    ["cohort", { component: "cohort", condition: "waiting", detail: "starting" }],
  ]);

  set(component: Component, condition: Condition, detail?: string): void {
    this.#components.set(component, { component, condition, detail: detail ?? null });
  }

  get components(): ComponentHealth[] {
    return [...this.#components.values()];
  }

  get healthy(): boolean {
    return this.components.every(({ condition }) => condition !== "dead");
  }

  get ready(): boolean {
    return this.components.every(({ condition }) => condition === "ok");
  }
}
