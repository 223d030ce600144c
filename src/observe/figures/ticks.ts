/** Multiples of 1, 2 or 5 times a power of ten, at most `steps` steps in all. */
export function roundTicks(from: number, to: number, steps: number): number[] {
  const power = 10 ** Math.floor(Math.log10((to - from) / steps));
  const step = ([1, 2, 5].find((times) => times * power * steps >= to - from) ?? 10) * power;
  const ticks: number[] = [];
  for (let i = Math.ceil(from / step); i * step <= to && ticks.length <= steps; i++) ticks.push(i * step + 0);
  return ticks;
}
