import type { FieldViolation } from '../errors.js';
import { element } from './dom.js';
import type { FieldSpec, Value } from './field-specs.js';

export type Json = Record<string, unknown>;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const SWITCH = ['off', 'on'];
/** A number with more digits than were ever typed is a fitted one, and is shown to fewer. */
const TYPED_DIGITS = 10;
const SHOWN_DIGITS = 4;

export function shownValue(value: Value | undefined): Value | undefined {
  const isFitted = typeof value === 'number' && Number(value.toPrecision(TYPED_DIGITS)) !== value;
  return isFitted && !Number.isInteger(value) ? Number(value.toPrecision(SHOWN_DIGITS)) : value;
}

function textOf(value: Value | undefined): string {
  return typeof value === 'boolean' ? SWITCH[Number(value)] : String(shownValue(value) ?? '');
}

/** A labelled input with room for its error. */
export class Field {
  readonly root: HTMLElement;
  protected readonly input: HTMLInputElement | HTMLSelectElement;
  protected readonly error: HTMLElement;

  constructor(readonly spec: FieldSpec) {
    const { path: id, label, preset, initial, placeholder, isSwitch } = spec;
    const choices = isSwitch ? SWITCH : spec.choices;
    this.input = choices
      ? element('select', { id }, ...choices.map((choice) => new Option(choice)))
      : element('input', { id, autocomplete: 'off', placeholder: textOf(preset ?? placeholder) });
    this.input.value = textOf(preset ?? initial ?? (isSwitch ? false : undefined));
    this.error = element('p', { id: `${id}-error`, className: 'error' });
    this.input.setAttribute('aria-describedby', this.error.id);
    this.root = element(
      'div',
      { className: 'field' },
      element('label', { htmlFor: id }, label),
      this.input,
      this.error,
    );
  }

  /**
   * Text that is not a number stays text, for the service to refuse by name. An input that is empty, or that still shows
   * the preset's value, has that value to every digit.
   */
  get value(): Value | undefined {
    const text = this.input.value.trim();
    const { preset, isSwitch } = this.spec;
    if (text === '' || text === textOf(preset)) return preset;
    if (isSwitch) return text === 'on' || (preset === undefined ? undefined : false);
    return !this.spec.isText && DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;
  }

  /** Says what an empty input stands for. */
  showPlaceholder(text: string): void {
    this.input.setAttribute('placeholder', text);
  }

  showError(description: string | undefined): void {
    this.error.textContent = description ?? '';
    this.input.setAttribute('aria-invalid', String(description !== undefined));
    if (description !== undefined) this.root.closest('details')?.setAttribute('open', '');
  }
}

/** A number that is typed or dragged. Typing is not bound by the slider's range. */
export class SliderField extends Field {
  private readonly slider = element('input', { type: 'range' });

  constructor(spec: FieldSpec) {
    super(spec);
    this.root.classList.add('slider');
    this.slider.setAttribute('aria-label', `${spec.label} slider`);
    this.error.before(this.slider);
    this.slider.addEventListener('input', () => {
      this.input.value = String(Number(this.slider.valueAsNumber.toPrecision(12)));
    });
  }

  /** Leaves a slider alone while it has the focus, or its range would move under the pointer. */
  setRange(min: number, max: number, step: number): void {
    if (document.activeElement === this.slider) return;
    Object.assign(this.slider, { min, max, step });
    if (typeof this.value === 'number') this.slider.valueAsNumber = this.value;
  }
}

/** Writes a value at a dotted path. */
export function assign(target: Json, path: string, value: unknown): void {
  const [name, ...rest] = path.split('.');
  if (rest.length === 0) target[name] = value;
  else {
    target[name] ??= {};
    assign(target[name] as Json, rest.join('.'), value);
  }
}

/** Adds to a request what the visible fields say and the preset does not. */
export function writeFields(request: Json, fields: readonly Field[]): Json {
  for (const { root, spec, value } of fields) {
    if (!root.hidden && value !== spec.preset) assign(request, spec.path, value);
  }
  return request;
}

/** Puts each violation beside its field, and clears the other fields' errors. */
export function showViolations(fields: readonly Field[], violations: readonly FieldViolation[]): void {
  for (const field of fields)
    field.showError(violations.find(({ field: path }) => path === field.spec.path)?.description);
}
