import type { Preset } from '../contract/generated/volquote/v1/model.js';
import type { ListPresetsResponse } from '../contract/generated/volquote/v1/quote.js';
import { type Api, failureOf } from './api.js';
import { byId } from './dom.js';

const COPIED_MS = 1500;

type Start = (presets: Preset[]) => void;

/** What each page of the playground begins with: its Copy buttons, and its key if the service needs one. */
export async function startPage(api: Api, start: Start): Promise<void> {
  for (const button of document.querySelectorAll<HTMLElement>('[data-copies]')) {
    button.addEventListener('click', () => copy(button, byId(button.dataset.copies ?? '')));
  }
  if (document.body.dataset.keys === 'required') {
    byId('key-form').hidden = false;
    byId('key-form').addEventListener('submit', (event) => submitKey(event, api, start));
  } else await connect(api, start);
}

/** Loads the presets, which also tries the key. */
async function connect(api: Api, start: Start): Promise<boolean> {
  try {
    const { presets } = await api.json<ListPresetsResponse>('v1/presets');
    byId('page-error').textContent = '';
    byId('workspace').hidden = false;
    start(presets);
    return true;
  } catch (error) {
    byId('page-error').textContent = failureOf(error).message;
    byId('workspace').hidden = true;
    return false;
  }
}

async function submitKey(event: Event, api: Api, start: Start): Promise<void> {
  event.preventDefault();
  const key = byId<HTMLInputElement>('key').value.trim();
  if (!/^[!-~]+$/.test(key)) {
    byId('page-error').textContent = 'A key is ASCII letters, digits and punctuation, with no spaces.';
    return;
  }
  api.key = key;
  byId('key-status').textContent = (await connect(api, start))
    ? 'Connected. The page keeps the key in memory only.'
    : '';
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
