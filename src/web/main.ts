import { Api } from './api.js';
import { startPage } from './page.js';
import { QuotePanel } from './quote-panel.js';
import { SetupPanel } from './setup-panel.js';
import { SimulationPanel } from './simulation-panel.js';

const api = new Api();
const setup: SetupPanel = new SetupPanel(() => {
  quotes.refresh();
  simulation.refresh();
});
const quotes = new QuotePanel(api, setup);
const simulation = new SimulationPanel(api, setup);

await startPage(api, (presets) => setup.setPresets(presets));
