import { Api } from '../api.js';
import { startPage } from '../page.js';
import { ChainPanel } from './chain-panel.js';

const api = new Api();
const chain = new ChainPanel(api);
await startPage(api, () => chain.refresh());
