// What the host sets before a run, in kernel/parameters.ts and kernel/table-memory.ts.
// biome-ignore-all lint/style/useConst: the host assigns these.

export let continuous: bool = false;
export let startInventory: f64 = 0;
export let targetInventory: f64 = 0;
/** The bid is open while the change in inventory is below the highest, and the ask while it is above the lowest. */
export let highestChange: f64 = 0;
export let lowestChange: f64 = 0;
export let arrivalDecay: f64 = 0;
/** ln(A dt) */
export let logArrivals: f64 = 0;
export let maxFills: f64 = 0;

export let dt: f64 = 0;
/** μ dt */
export let stepDrift: f64 = 0;
/** θ dt */
export let reversion: f64 = 0;
export let longRunVariance: f64 = 0;
export let volOfVariance: f64 = 0;
export let correlation: f64 = 0;

/** A usual variance and the step, or 1 in place of 0. */
export let varianceUnit: f64 = 1;
export let timeUnit: f64 = 1;

// StepMoments in market-step.ts.
export let meanConstant: f64 = 0;
export let meanSlope: f64 = 0;
export let dispersionConstant: f64 = 0;
export let dispersionSlope: f64 = 0;
export let integralConstant: f64 = 0;
export let integralSlope: f64 = 0;
export let covarianceConstant: f64 = 0;
export let covarianceSlope: f64 = 0;
export let endWeight: f64 = 0;

export let hasImpact: bool = false;
export let coordinatedImpact: bool = false;
export let impactProduct: f64 = 0;
export let varianceFloor: f64 = 0;
export let stochasticImpact: bool = false;
export let impactDrift: f64 = 0;
export let impactSharedShock: f64 = 0;
export let impactOwnShock: f64 = 0;

// The table: its form, the address of row 0, strides in bytes, and the addresses of its axes.
export let rowsAreInventories: bool = false;
export let affineInVariance: bool = false;
export let linearInInventory: bool = false;
export let tableOrigin: i32 = 0;
export let rowStride: i32 = 0;
export let timeStride: i32 = 0;
export let impactStride: i32 = 0;
export let varianceAxis: i32 = 0;
export let impactAxis: i32 = 0;
export let timeNodes: i32 = 0;
export let timeNodeCount: i32 = 0;

// The option variants, from options/option-kernel.ts.
export let hedged: bool = false;
export let startOptionInventory: f64 = 0;
/** θ plus the variance premium. */
export let premiumReversion: f64 = 0;
export let riskPriceDrift: f64 = 0;
// Their table's axes, from options/option-table.ts.
export let optionColumns: i32 = 0;
export let optionRows: i32 = 0;
export let moneynessScale: f64 = 0;
export let moneynessStep: f64 = 0;
export let rootScale: f64 = 0;
export let rootStep: f64 = 0;
export let lowestVariance: f64 = 0;
export let highestVariance: f64 = 0;
