/** pandas reads the 0 of a SAS transport file as 16 to the power of -65, which is then saved to any precision. */
export const isSasZero = (value: number): boolean => value < 5.41e-79 && value > 4.99e-79;
