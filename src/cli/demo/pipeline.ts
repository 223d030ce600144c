import { DAY_MS } from "../../config/time-units.js";
import { StreamDriver } from "../../core/drive.js";
import type { CoefficientUpdate } from "../../core/outputs.js";
import { Refitter } from "../../estimator/refitter.js";
import type { Fact } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { OutputFolder } from "../../files/replay/output-folder.js";
import { createDecoder } from "../../formats/decoding/decoder.js";
import { NodeMonitor } from "../../observe/node-monitor.js";
import { Hospital } from "../../simulate/hospital.js";
import { demoConfig } from "../../simulate/hospital-config.js";

const START = Date.UTC(2025, 0, 1);

export const dayOf = (time: number): number => (time - START) / DAY_MS;

/** The simulated hospital's messages, through the decoder and the core that a node runs. */
export class DemoPipeline {
  readonly #config = demoConfig();
  readonly #hospital = new Hospital({ seed: 1, start: START, dayMs: DAY_MS, monitoring: true });
  readonly #source = this.#config.sources[0]!;
  readonly #decoder = createDecoder(this.#config, this.#source, { now: () => this.#now });
  readonly #folder: OutputFolder | null;
  readonly #driver: StreamDriver;
  #now = START;
  #offset = 0;
  readonly monitor = new NodeMonitor(this.#config, () => this.#now);

  constructor(out: string | undefined) {
    this.#folder = out === undefined ? null : new OutputFolder(out);
    this.#driver = new StreamDriver(this.#config, {
      pool: new Refitter(),
      onOutput: (output) => {
        this.monitor.committed(output);
        this.#folder?.write(output);
      },
      onRefit: (refit, { summary }, seconds) => this.monitor.refitDone({ ...refit, ...summary }, seconds),
      onRefitFailed: (_, error) => {
        throw error;
      },
    });
    this.monitor.watch(() => this.#driver.status());
    this.monitor.condition("cohort", "ok");
  }

  async playUntil(day: number): Promise<void> {
    this.#now = START + day * DAY_MS;
    const facts: Fact[] = [];
    const sink: FactSink = {
      fact: (fact) => facts.push(fact),
      deadLetter: (letter) => {
        this.monitor.deadLetter(letter.code);
        this.#folder?.deadLetter(letter);
      },
      counter: this.monitor,
    };
    for (const { key, value, time } of this.#hospital.messagesBefore(this.#now)) {
      const offset = this.#offset++;
      const origin = { topic: this.#source.topic, partition: 0, offset, file: null, line: null };
      this.#decoder.decode({ key: Buffer.from(key), value, origin, sent: time, position: offset }, sink);
    }
    await this.#driver.push(facts);
  }

  /** Gives the last model of each cohort that has had episodes enough for one. */
  async finish(): Promise<CoefficientUpdate[]> {
    await this.#driver.finish();
    if (this.#folder) {
      const totals = { records: this.#folder.counts.imputed, losses: this.#driver.losses() };
      await this.#folder.save(this.monitor.report(totals));
      this.#folder.close();
    }
    return this.#driver.status().flatMap(({ update }) => update ?? []);
  }
}
