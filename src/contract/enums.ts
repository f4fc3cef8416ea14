import { enumNames } from './enum-names.js';
import { Method, OptionType, Variant } from './generated/volquote/v1/model.js';
import { Scheme } from './generated/volquote/v1/simulation.js';
import { Strategy } from './generated/volquote/v1/simulation_result.js';

export const VARIANTS = enumNames(Variant, 'VARIANT');
export const METHODS = enumNames(Method, 'METHOD');
export const OPTION_TYPES = enumNames(OptionType, 'OPTION_TYPE');
export const SCHEMES = enumNames(Scheme, 'SCHEME');
export const STRATEGIES = enumNames(Strategy, 'STRATEGY');
