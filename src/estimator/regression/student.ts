const NORMAL = 1.959963984540054;
const FEW_DEGREES = [12.7062, 4.3027, 3.1824, 2.7764];

/** The 97.5% point of Student's t, by Fisher's expansion, which is good to 0.001 from five degrees on. */
export function studentQuantile(degrees: number): number {
  const tabulated = FEW_DEGREES[Math.max(1, Math.floor(degrees)) - 1];
  if (tabulated) return tabulated;
  const z2 = NORMAL * NORMAL;
  const terms = [
    1,
    (z2 + 1) / 4,
    ((5 * z2 + 16) * z2 + 3) / 96,
    (((3 * z2 + 19) * z2 + 17) * z2 - 15) / 384,
    ((((79 * z2 + 776) * z2 + 1482) * z2 - 1920) * z2 - 945) / 92160,
  ];
  return NORMAL * terms.reduceRight((sum, term) => sum / degrees + term, 0);
}
