import type { ListPresetsResponse } from '../contract/generated/volquote/v1/quote.js';
import { Api, failureOf } from './api.js';
import { byId } from './dom.js';
import { QuotePanel } from './quote-panel.js';
import { SetupPanel } from './setup-panel.js';
import { SimulationPanel } from './simulation-panel.js';

const COPIED_MS = 1500;

const api = new Api();
const setup: SetupPanel = new SetupPanel(() => {
  quotes.refresh();
  simulation.refresh();
});
const quotes = new QuotePanel(api, setup);
const simulation = new SimulationPanel(api, setup);

/** Loads the presets, which also tries the key. */
async function connect(): Promise<boolean> {
  try {
    const { presets } = await api.json<ListPresetsResponse>('v1/presets');
    byId('page-error').textContent = '';
    byId('workspace').hidden = false;
    setup.setPresets(presets);
    return true;
  } catch (error) {
    byId('page-error').textContent = failureOf(error).message;
    byId('workspace').hidden = true;
    return false;
  }
}

async function submitKey(event: Event): Promise<void> {
  event.preventDefault();
  const key = byId<HTMLInputElement>('key').value.trim();
  if (!/^[!-~]+$/.test(key)) {
    byId('page-error').textContent = 'A key is ASCII letters, digits and punctuation, with no spaces.';
    return;
  }
  api.key = key;
  byId('key-status').textContent = (await connect()) ? 'Connected. The page keeps the key in memory only.' : '';
}

/** The clipboard exists only on secure origins, so elsewhere the text is left selected. */
async function copy(button: HTMLElement, source: HTMLElement): Promise<void> {
  try {
    await navigator.clipboard.writeText(source.textContent ?? '');
    button.textContent = 'Copied';
    setTimeout(() => button.replaceChildren('Copy'), COPIED_MS);
  } catch {
    getSelection()?.selectAllChildren(source);
  }
}

for (const button of document.querySelectorAll<HTMLElement>('[data-copies]')) {
  button.addEventListener('click', () => copy(button, byId(button.dataset.copies ?? '')));
}
if (document.body.dataset.keys === 'required') {
  byId('key-form').hidden = false;
  byId('key-form').addEventListener('submit', submitKey);
} else await connect();
