import { messageNamed } from '../../contract/descriptors.js';
import { countItems, itemReader } from '../../contract/item-list.js';
import { validatorOf } from '../../contract/validator.js';
import { VolquoteError } from '../../errors.js';
import type { Steps } from '../../models/portfolio/steps.js';
import type { Faults } from '../faults.js';

/** One error names this many faults, and the rest of the request is not read. */
const MAX_FAULTS = 100;
const ITEMS_PER_STEP = 64;

/**
 * Checks each item of a long list against the contract, and hands the good ones over with their place. Faults go to
 * `faults` under the item's path.
 */
export function* forEachChecked<Item>(
  entries: readonly unknown[],
  list: { readonly field: string; readonly message: string },
  faults: Faults,
  take: (item: Item, index: number) => void,
): Steps<void> {
  const validate = validatorOf<Item>(messageNamed(list.message));
  const next = itemReader(entries);
  const count = countItems(entries);
  for (let index = 0; index < count; index++) {
    const input = next();
    let item: Item | undefined;
    try {
      item = validate(input);
    } catch (error) {
      if (!(error instanceof VolquoteError)) throw error;
      for (const { field, description } of error.fieldViolations) {
        faults.add(`${list.field}[${index}]${field === 'request' ? '' : `.${field}`}`, description);
      }
    }
    if (item !== undefined) take(item, index);
    if (faults.violations !== undefined && faults.violations.length >= MAX_FAULTS) {
      if (index < count - 1) faults.add(list.field, `were not checked after [${index}]`);
      faults.throwIfAny();
    }
    if (item === undefined || index % ITEMS_PER_STEP === ITEMS_PER_STEP - 1) yield;
  }
}
