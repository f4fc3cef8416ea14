// Rows that have a target.

export const atLeast = (name, value, unit, least) => ({
  name,
  value,
  unit,
  target: `>= ${least}`,
  met: value >= least,
});
export const atMost = (name, value, unit, most) => ({ name, value, unit, target: `<= ${most}`, met: value <= most });
