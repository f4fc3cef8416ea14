import { randomUUID } from 'node:crypto';
import { chmodSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Document, isCollection, isSeq, parseDocument } from 'yaml';
import { METHODS, VARIANTS } from '../../contract/enums.js';
import type { CalibrationResult } from '../../contract/generated/volquote/v1/calibration.js';
import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { show } from '../../contract/violations.js';
import { messageOf, VolquoteError } from '../../errors.js';
import { readText } from '../../runtime/text-file.js';
import { PRESET_FORMAT_VERSION, readPresetFile } from './preset-file.js';

/** The name of a preset whose files name no instrument. */
export const DEFAULT_PRESET_NAME = 'calibrated';

/**
 * Writes a calibration into a preset file, whole or not at all, and returns its name. The file's other presets and
 * its comments stay. So do the venue rules of the preset that is replaced, since the data show only the tick.
 */
export function saveCalibration(path: string, result: CalibrationResult, chosenName: string | undefined): string {
  const refuse = (problem: string): VolquoteError =>
    new VolquoteError({
      status: 'FAILED_PRECONDITION',
      reason: 'PRESET_NOT_WRITTEN',
      message: `${path} is left as it was: ${problem}`,
    });
  const name = chosenName ?? result.data?.symbol?.toLowerCase() ?? DEFAULT_PRESET_NAME;
  const description = `Calibrated from ${result.data?.symbol ?? result.data?.tradeFile?.name}. Time is in seconds.`;
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile() === false) throw refuse('it is not a regular file');
  const text = stats === undefined ? '' : readText(path).replace(/\r\n?/g, '\n').trim();
  const before = text === '' ? [] : readPresetFile(path);
  const replaced = before.find((preset) => preset.name === name);
  if (replaced !== undefined && chosenName === undefined && replaced.description !== description) {
    throw refuse(`its preset ${show(name)} is not from these data; give --name ${name} to replace it, or another name`);
  }

  const preset = {
    description,
    variant: VARIANTS.short(result.variant),
    method: METHODS.short(result.method),
    model: { ...result.model, ...steeringOf(replaced) },
    // A tick table says more than the one tick that the data show.
    venue: replaced?.venue?.tickTable?.length ? replaced.venue : { ...replaced?.venue, ...result.venue },
    tracking: result.tracking,
  };
  const target = stats === undefined ? path : realpathSync(path);
  const draft = `${target}.${randomUUID()}.tmp`;
  const others = (presets: Preset[]): Preset[] => presets.filter((other) => other.name !== name);
  try {
    const asJson = text === '' ? !/\.ya?ml$/i.test(path) : text.startsWith('{');
    writeFileSync(draft, withPreset(text, name, preset, asJson));
    if (stats !== undefined) chmodSync(draft, stats.mode);
    // Through YAML anchors, one preset can be part of another.
    if (!isDeepStrictEqual(others(readPresetFile(draft)), others(before)))
      throw new Error('other presets would change');
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw refuse(`the preset ${show(name)} cannot be written: ${messageOf(error).replaceAll(draft, path)}`);
  }
  return name;
}

/** The target and the drift, which no data can show. A target's limit stays too, or a spot account could go short. */
function steeringOf(replaced: Preset | undefined): Preset['model'] {
  const { targetInventory, inventoryLimit, priceDrift } = replaced?.model ?? {};
  return {
    ...(targetInventory && { targetInventory, ...(inventoryLimit && { inventoryLimit }) }),
    ...(priceDrift && { priceDrift }),
  };
}

function withPreset(text: string, name: string, preset: object, asJson: boolean): string {
  const document: Document =
    text === ''
      ? new Document({ formatVersion: PRESET_FORMAT_VERSION, presets: {} })
      : parseDocument(text, { merge: true, stringKeys: true });
  const node = document.createNode(preset);
  // An order-book fit reads as a table, with a feature to a line.
  const fit = (list: string): unknown => (isCollection(node) ? node.getIn(['model', 'orderBook', list]) : undefined);
  const terms = fit('terms');
  for (const row of [fit('levels'), ...(isSeq(terms) ? terms.items : [])]) if (isCollection(row)) row.flow = true;
  document.setIn(document.has('presets') ? ['presets', name] : [name], node);
  return asJson ? `${JSON.stringify(document, null, 2)}\n` : document.toString({ lineWidth: 140 });
}
