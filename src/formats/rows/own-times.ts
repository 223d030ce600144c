import type { FactSink } from "../../facts/sink.js";
import { type Feed, NO_VALUES } from "../feed/feed.js";
import { type Heading, measurement } from "../feed/measurement.js";
import { ADMISSION, DISCHARGE } from "../statement.js";
import type { RecordColumn } from "./record-column.js";
import type { Cells } from "./row-reader.js";

/** The variables of a `record` that have `at`. Each makes a fact of its own, at that column's time. */
export class OwnTimes {
  /** A row with one of these columns describes a whole stay. Other tables may have many rows for each. */
  private readonly stayTimes: readonly number[];

  constructor(
    private readonly feed: Feed,
    private readonly columns: readonly RecordColumn[],
  ) {
    const { anchor, variables } = feed.config;
    const names = [variables.find(({ name }) => name === anchor)?.declaredAs, ADMISSION, DISCHARGE];
    this.stayTimes = columns
      .filter(({ reader }) => names.includes(reader.variable.declaredAs))
      .map(({ at }) => at);
  }

  /** `imageId` is given for a Debezium image, which also takes away what it leaves empty. */
  emit(cells: Cells, row: Heading, imageId: string | undefined, sink: FactSink): void {
    const isWithdrawn = row.status === "withdrawn";
    for (const column of this.columns) {
      if (cells[column.at] === undefined && imageId === undefined && !isWithdrawn) continue;
      const { declaredAs, index } = column.reader.variable;
      const ids = [`${imageId ?? this.rowId(cells, row)} at ${declaredAs}`];
      const value =
        isWithdrawn || cells[column.at] === undefined ? Number.NaN : column.read(cells, sink.counter);
      const time = Number.isNaN(value) ? null : this.feed.ownTime(cells[column.at], declaredAs, sink.counter);
      if (time !== null) {
        sink.fact(measurement({ ...row, time }, declaredAs, ids, { variables: [index], values: [value] }));
      } else if (isWithdrawn || imageId !== undefined) {
        sink.fact(measurement({ ...row, time, status: "withdrawn" }, null, ids, NO_VALUES));
      }
    }
  }

  private rowId(cells: Cells, { encounter, time }: Heading): string {
    const id = `${this.feed.source.topic} row ${encounter ?? ""}`;
    const isStay = encounter !== null && this.stayTimes.some((slot) => cells[slot] !== undefined);
    return isStay || time === null ? id : `${id}@${time}`;
  }
}
