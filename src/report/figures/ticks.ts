const FEWEST_TICKS = 3;
const AMPLE_TICKS = 5;
/** On a logarithmic axis, no two ticks are nearer than this share of its length. */
const LEAST_GAP = 0.12;
/** Up to this ratio between its ends, a logarithmic axis is near enough to even for evenly spaced ticks. */
const NEARLY_EVEN = 2.5;

const tidy = (value: number): number => Number(value.toPrecision(12)) + 0;

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, i) => tidy((first + i) * step));
}

/** The coarsest of 1, 2 or 5 times a power of ten that gives enough ticks. `to` must be above `from`. */
export function roundStep(from: number, to: number, fewest = FEWEST_TICKS): number {
  const power = 10 ** Math.floor(Math.log10(to - from));
  const steps = [5, 2, 1, 0.5, 0.2].map((times) => times * power);
  return steps.find((step) => multiples(step, from, to).length >= fewest) ?? power / 10;
}

export const roundTicks = (from: number, to: number, fewest = FEWEST_TICKS): number[] =>
  multiples(roundStep(from, to, fewest), from, to);

/** Round values for a logarithmic axis. The roundest are placed first, and others where there is room. */
export function logTicks(from: number, to: number): number[] {
  if (to / from <= NEARLY_EVEN) return roundTicks(from, to, 4);
  const [lowest, highest] = [Math.floor(Math.log10(from)), Math.ceil(Math.log10(to))];
  const powers = Array.from({ length: highest - lowest + 1 }, (_, i) => lowest + i);
  powers.sort((a, b) => Math.abs(a) - Math.abs(b));
  const ticks: number[] = [];
  for (const digits of [[1], [2, 5], [3], [1.5, 7], [4, 6, 8]]) {
    if (ticks.length >= AMPLE_TICKS) break;
    for (const tick of powers.flatMap((power) => digits.map((digit) => tidy(digit * 10 ** power)))) {
      const hasRoom = ticks.every(
        (other) => Math.abs(Math.log(tick / other)) >= LEAST_GAP * Math.log(to / from),
      );
      if (tick >= from && tick <= to && hasRoom) ticks.push(tick);
    }
  }
  return ticks.length < FEWEST_TICKS ? roundTicks(from, to) : ticks.sort((a, b) => a - b);
}
