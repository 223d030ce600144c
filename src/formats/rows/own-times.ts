import { rowId } from "../../facts/row-id.js";
import type { FactSink } from "../../facts/sink.js";
import { type Feed, NO_VALUES } from "../feed/feed.js";
import { type Heading, measurement, withDetails } from "../feed/measurement.js";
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
    const isImage = imageId !== undefined;
    for (const column of this.columns) {
      const cell = cells[column.at];
      if (cell === undefined && !isImage && !isWithdrawn) continue;
      const { declaredAs, index } = column.reader.variable;
      const isStay =
        row.encounter !== null && (isImage || this.stayTimes.some((slot) => cells[slot] !== undefined));
      const id = imageId ?? rowId(this.feed.source.topic, row.encounter, isStay ? null : row.time);
      const ids = [`${id} at ${declaredAs}`];
      const isRead = !isWithdrawn && cell !== undefined;
      const value = isRead ? column.read(cells, sink.counter) : Number.NaN;
      const hasValue = !Number.isNaN(value) || (isRead && isImage && column.isUnchanged(cells));
      const time = hasValue ? this.feed.ownTime(cell, declaredAs, column.isFlag, sink.counter) : null;
      if (time !== null) {
        // Two stays may have one time. Other rows that repeat a time tell of one event.
        const heading = isStay ? row : withDetails(row, { source: null });
        sink.fact(
          measurement({ ...heading, time }, declaredAs, ids, { variables: [index], values: [value] }),
        );
      } else if (isWithdrawn || isImage) {
        sink.fact(measurement({ ...row, time, status: "withdrawn" }, null, ids, NO_VALUES));
      }
    }
  }
}
