import type { Job } from '../contract/generated/volquote/v1/job.js';
import { showEstimate, showNumber } from '../report/numbers.js';
import type { Api } from './api.js';
import { byId, element, shortName, table } from './dom.js';

export function clearOutcome(): void {
  for (const link of byId('job-links').querySelectorAll('a')) URL.revokeObjectURL(link.href);
  byId('job-links').replaceChildren();
  byId('job-table').replaceChildren();
}

/** The cautions at the top of a report, which qualify the figures here as well. */
async function notesOf(report: Blob): Promise<string[]> {
  const page = new DOMParser().parseFromString(await report.text(), 'text/html');
  return Array.from(page.querySelectorAll('.notes li'), (note) => `Note: ${note.textContent}`);
}

/** The main figures of a job that has succeeded, its notes, and links to its report and CSV. */
export async function showOutcome(api: Api, { id, spec, result }: Job): Promise<void> {
  const rows = (result?.simulation?.strategies ?? []).map(({ strategy, profit, objective }) => [
    shortName(strategy),
    showEstimate(profit?.mean, profit?.standardError),
    showNumber(profit?.std, 4),
    showEstimate(objective?.mean, objective?.standardError),
  ]);
  const variant = shortName(spec?.simulation?.variant ?? '');
  const caption = `${spec?.simulation?.preset}, ${variant}, seed ${spec?.simulation?.seed}. ± is one standard error.`;
  byId('job-table').replaceChildren(
    table(['Strategy', 'Profit', 'Std', 'Objective'], rows),
    element('p', { className: 'hint' }, caption),
  );
  // A plain link could not carry the key, so the files are fetched and linked as blobs.
  const fetched = async (path: string): Promise<Blob> => (await api.send(`v1/jobs/${id}/${path}`)).blob();
  const files = [await fetched('report'), await fetched('csv')];
  byId('job-table').append(...(await notesOf(files[0])).map((note) => element('p', { className: 'hint' }, note)));
  const [report, csv] = files.map((file) => URL.createObjectURL(file));
  byId('job-links').replaceChildren(
    element('a', { className: 'button primary', href: report, target: '_blank' }, 'Open report'),
    element('a', { className: 'button', href: report, download: `${id}.html` }, 'Save report'),
    element('a', { className: 'button', href: csv, download: `${id}.csv` }, 'Save CSV'),
  );
}
