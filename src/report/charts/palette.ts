/** Mid tones, which read on light and dark pages. */
const PALETTE = ['#3b76d9', '#e07b1a', '#1a9e77', '#d6455d', '#9467d0', '#8a8f98', '#2ab0c9', '#a6761d'];

export const PALETTE_SIZE = PALETTE.length;

export function paletteColor(place: number): string {
  return PALETTE[place % PALETTE_SIZE];
}
