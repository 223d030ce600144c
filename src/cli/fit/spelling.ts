/** A column's name or a level must neither steer the terminal nor turn the direction of writing. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");
