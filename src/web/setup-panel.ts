import type { Preset } from '../contract/generated/volquote/v1/model.js';
import { byId, shortName } from './dom.js';
import { assign, Field, type Json, SliderField, shownValue, writeFields } from './field.js';
import {
  isOptionVariant,
  modelSpecs,
  suggestedHorizon,
  suggestedMid,
  tidy,
  VARIANT_NOTES,
  type Variant,
  variantSpecs,
  venueSpecs,
} from './field-specs.js';

/** In orders, for a limit that is not a usable number. */
const DEFAULT_REACH = 10;

/** An instrument that is quoted. */
export interface Leg {
  readonly name: 'stock' | 'option';
  /** The state's field for its position. */
  readonly field: 'inventory' | 'optionInventory';
  readonly position: number;
  /** The position around which its limit lies. */
  readonly target: number;
  readonly orderSize: number;
  /** The whole orders that fit within its limit. */
  readonly maxOrders: number;
}

/** A power of ten that cuts the span into a hundred steps or more. */
function stepFor(span: number): number {
  return Number(`1e${Math.floor(Math.log10(span / 100))}`);
}

const NEEDS_BOOK =
  'Its own quotes need a live book. Shown here is only the stock model that values its position: do not trade on it.';

/** The preset, the variant, the parameters and the state: what quotes and simulations share. */
export class SetupPanel {
  private readonly presetSelect = byId<HTMLSelectElement>('preset');
  private readonly variantSelect = byId<HTMLSelectElement>('variant');
  private presets: readonly Preset[] = [];
  private parameters: Field[] = [];
  private sliders: Record<string, SliderField> = {};

  constructor(private readonly onChange: () => void) {
    this.variantSelect.append(...Object.keys(VARIANT_NOTES).map((name) => new Option(name)));
    byId('inputs').addEventListener('input', ({ target }) => {
      if (target === this.presetSelect) this.choosePreset();
      else if (target === this.variantSelect) this.chooseVariant(this.parameters);
      this.changed();
    });
  }

  get preset(): Preset {
    return this.presets[this.presetSelect.selectedIndex];
  }

  get variant(): Variant {
    return this.variantSelect.value as Variant;
  }

  get fields(): Field[] {
    return [...this.parameters, ...Object.values(this.sliders)];
  }

  get isOpenEnded(): boolean {
    return this.valueOf('model.horizon') === undefined;
  }

  setPresets(presets: readonly Preset[]): void {
    this.presets = presets;
    this.presetSelect.replaceChildren(...presets.map(({ name }) => new Option(name)));
    this.choosePreset();
    this.changed();
  }

  /** A quote request without its method. */
  request(): Json {
    const request = writeFields({ preset: this.preset.name, variant: this.variant }, this.fields);
    for (const [path, price] of this.assumedBook()) {
      if (this.valueOf(path) === undefined && price !== undefined) assign(request, path, price);
    }
    if (this.lacksOptionBook()) assign(request, 'venue.option.postOnly', false);
    return request;
  }

  legs(): Leg[] {
    const orderSize = this.positive('model.orderSize', 1);
    const stockLimit = this.positive('model.inventoryLimit', DEFAULT_REACH * orderSize);
    const leg = (name: Leg['name'], field: Leg['field'], limit: number): Leg => {
      const maxOrders = Math.max(1, Math.floor(Number((limit / orderSize).toPrecision(12))));
      const target = Number(this.valueOf('model.targetInventory')) || 0;
      return { name, field, position: Number(this.sliders[field].value) || 0, target, orderSize, maxOrders };
    };
    const option = leg('option', 'optionInventory', this.positive('model.option.inventoryLimit', stockLimit));
    return [
      ...(this.variant === 'option_hedged' ? [] : [leg('stock', 'inventory', stockLimit)]),
      ...(isOptionVariant(this.variant) ? [option] : []),
    ];
  }

  /** Post-only needs a book. Where none is typed, it lies a tick either side of the mid, and moves with it. */
  private assumedBook(): [path: string, price: number | undefined][] {
    const mid = this.valueOf('state.midPrice');
    const needed = this.valueOf('venue.postOnly') === true && this.variant !== 'option_hedged';
    const rows = this.preset.venue?.tickTable ?? [];
    const row = rows.findLast(({ from = 0 }) => from <= Number(mid)) ?? rows.at(0);
    const tick = this.positive('venue.tickSize', row?.tickSize ?? 0);
    const at = (offset: number): number | undefined =>
      needed && typeof mid === 'number' ? Number((mid + offset).toPrecision(12)) : undefined;
    return [
      ['state.bestBid', at(-tick)],
      ['state.bestAsk', at(tick)],
    ];
  }

  /** An option's mid is not known before it is quoted, so no book can be assumed for it. */
  private lacksOptionBook(): boolean {
    const postOnly = this.preset.venue?.option?.postOnly ?? this.valueOf('venue.postOnly') === true;
    const typed = this.valueOf('state.optionBestBid') ?? this.valueOf('state.optionBestAsk');
    return isOptionVariant(this.variant) && postOnly && typed === undefined;
  }

  private valueOf(path: string): unknown {
    return this.fields.find(({ spec }) => spec.path === path)?.value;
  }

  /** For sizing controls, which have to be drawn while an input is still wrong. */
  private positive(path: string, fallback: number): number {
    const value = this.valueOf(path);
    return typeof value === 'number' && value > 0 ? value : fallback;
  }

  private choosePreset(): void {
    const { description, variant, model } = this.preset;
    const needsBook = variant === 'VARIANT_ORDER_BOOK';
    byId('preset-description').textContent = needsBook ? `${description} ${NEEDS_BOOK}` : description;
    this.variantSelect.value = needsBook ? 'stock' : shortName(variant ?? 'VARIANT_STOCK');
    const slider = (name: string, label: string, initial: number): [string, SliderField] => [
      name,
      new SliderField({ path: `state.${name}`, label, initial }),
    ];
    this.sliders = Object.fromEntries([
      slider('midPrice', 'Mid price s', suggestedMid(this.preset)),
      slider('variance', 'Variance ν', model?.longRunVariance ?? 1),
      slider('inventory', 'Inventory q', model?.targetInventory ?? 0),
      slider('optionInventory', 'Option inventory q°', 0),
      slider('time', 'Time t', 0),
    ]);
    byId('state-fields').replaceChildren(...Object.values(this.sliders).map(({ root }) => root));
    this.chooseVariant([]);
  }

  /** Of the `earlier` fields, those that the user has edited are kept. */
  private chooseVariant(earlier: readonly Field[]): void {
    const { preset, variant } = this;
    const edited = earlier.filter(({ spec, value }) => value !== (spec.preset ?? shownValue(spec.initial)));
    const groups = {
      'variant-fields': variantSpecs(preset, variant, this.positive('state.midPrice', suggestedMid(preset))),
      'model-fields': modelSpecs(preset, variant),
      'venue-fields': venueSpecs(preset, variant),
    };
    this.parameters = Object.entries(groups).flatMap(([id, specs]) => {
      const fields = specs.map((spec) => edited.find((field) => field.spec.path === spec.path) ?? new Field(spec));
      byId(id).replaceChildren(...fields.map(({ root }) => root));
      return fields;
    });
    byId('variant-note').textContent = VARIANT_NOTES[variant];
  }

  private changed(): void {
    const { midPrice, variance, inventory, optionInventory, time } = this.sliders;
    const horizon = this.positive('model.horizon', suggestedHorizon(this.preset));
    const typicalVariance = this.positive('model.longRunVariance', this.positive('state.variance', 1));
    const move = 3 * Math.sqrt(typicalVariance * horizon);
    const [mid, midStep] = [Number(midPrice.value) || 0, stepFor(2 * move)];
    const onStep = (price: number): number => Number((Math.round(price / midStep) * midStep).toPrecision(12));
    midPrice.setRange(onStep(mid - move), onStep(mid + move), midStep);
    variance.setRange(0, tidy(4 * typicalVariance), stepFor(4 * typicalVariance));
    time.setRange(0, horizon, horizon / 100);
    time.root.hidden = this.isOpenEnded;
    inventory.root.hidden = true;
    optionInventory.root.hidden = true;
    for (const { field, target, orderSize, maxOrders } of this.legs()) {
      this.sliders[field].root.hidden = false;
      this.sliders[field].setRange(target - maxOrders * orderSize, target + maxOrders * orderSize, orderSize);
    }
    for (const [path, price] of this.assumedBook()) {
      this.fields.find(({ spec }) => spec.path === path)?.showPlaceholder(String(price ?? 'none'));
    }
    byId('post-only-note').hidden = !this.lacksOptionBook();
    this.onChange();
  }
}
