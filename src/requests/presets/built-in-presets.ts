import type { Model, Preset } from '../../contract/generated/volquote/v1/model.js';

const PAPER: Model = {
  horizon: 1,
  riskAversion: 0.1,
  clearingFee: 0.03,
  meanReversion: 0.02,
  longRunVariance: 4,
  volOfVariance: 0.5,
  correlation: 0.7,
  arrivalRate: 140,
  arrivalDecay: 1.5,
  inventoryLimit: 50,
};

export const BUILT_IN_PRESETS: readonly Preset[] = [
  {
    name: 'paper',
    description: "The parameters of the paper's Table 1.",
    variant: 'VARIANT_STOCK',
    method: 'METHOD_CLOSED_FORM',
    model: PAPER,
  },
  {
    name: 'paper-impact',
    description: "The parameters of the paper's Table 2: constant market impact.",
    variant: 'VARIANT_IMPACT_CONSTANT',
    method: 'METHOD_CLOSED_FORM',
    model: { ...PAPER, impact: { size: 0.09 } },
  },
  {
    name: 'paper-option',
    description: "The paper's parameters with a call struck at 100, quoted beside the stock.",
    variant: 'VARIANT_STOCK_AND_OPTION',
    method: 'METHOD_CLOSED_FORM',
    model: {
      ...PAPER,
      clearingFee: 0,
      inventoryLimit: 10,
      option: { type: 'OPTION_TYPE_CALL', strike: 100, inventoryLimit: 10 },
    },
  },
];
