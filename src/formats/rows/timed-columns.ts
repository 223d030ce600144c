import { rowId } from "../../facts/row-id.js";
import type { FactSink } from "../../facts/sink.js";
import { type Feed, NO_VALUES } from "../feed/feed.js";
import { type MeasurementHeader, measurement, withDetails } from "../feed/measurement.js";
import { ADMISSION, DISCHARGE } from "../statement.js";
import { isListedStay } from "../stays.js";
import { type Cells, type Fields, UNMAPPED } from "./fields.js";
import type { RecordColumn } from "./record-column.js";

/** The variables of a `record` that have `at`. Each makes a fact of its own, at that column's time. */
export class TimedColumns {
  /** The slot of `fields.class`. */
  readonly visitClass: number;
  /** The slots of a stay's start and end. A row that has one describes a whole stay. */
  private readonly stayTimes: readonly number[];

  constructor(
    private readonly feed: Feed,
    private readonly columns: readonly RecordColumn[],
    fields: Fields,
  ) {
    const { anchor, variables } = feed.config;
    const names = [variables.find(({ name }) => name === anchor)?.declaredAs, ADMISSION, DISCHARGE];
    this.stayTimes = columns
      .filter(({ reader }) => names.includes(reader.variable.declaredAs))
      .map(({ at }) => at);
    const visitClass = feed.source.fields.class;
    this.visitClass = visitClass === undefined ? UNMAPPED : fields.slot(visitClass);
  }

  /** `imageId` is given for a Debezium image, which also withdraws what it leaves empty. */
  emit(cells: Cells, row: MeasurementHeader, imageId: string | undefined, sink: FactSink): void {
    const { times, source } = this.feed;
    const isWithdrawn = row.status === "withdrawn";
    const isImage = imageId !== undefined;
    const isOtherVisit = this.visitClass !== UNMAPPED && !isListedStay(source, cells[this.visitClass]);
    for (const column of this.columns) {
      const cell = isOtherVisit && this.stayTimes.includes(column.at) ? undefined : column.time.cellIn(cells);
      if (cell === undefined && !isImage && !isWithdrawn) continue;
      const { declaredAs, index } = column.reader.variable;
      const isStay =
        row.encounter !== null && (isImage || this.stayTimes.some((slot) => cells[slot] !== undefined));
      const id = imageId ?? rowId(source.topic, row.encounter, isStay ? null : row.time);
      const ids = [`${id} at ${declaredAs}`];
      const isRead = !isWithdrawn && cell !== undefined;
      const value = isRead ? column.read(cells, sink.counter) : Number.NaN;
      const hasValue = !Number.isNaN(value) || (isRead && isImage && column.isUnchanged(cells));
      const time = hasValue ? times.readAt(cell, declaredAs, column.isFlag, sink.counter) : null;
      if (time !== null) {
        // Two stays with the same time are two events. Other rows that repeat a time describe one event.
        const header = isStay ? row : withDetails(row, { source: null });
        const dateOnly = times.isDateOnly(cell, declaredAs);
        const values = { variables: [index], values: [value] };
        sink.fact(measurement({ ...header, time, dateOnly }, declaredAs, ids, values));
      } else if (isWithdrawn || isImage) {
        sink.fact(measurement({ ...row, time, status: "withdrawn" }, null, ids, NO_VALUES));
      }
    }
  }
}
