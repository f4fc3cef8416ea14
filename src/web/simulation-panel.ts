import type { Job } from '../contract/generated/volquote/v1/job.js';
import { type Api, type Failure, failureOf } from './api.js';
import { byId, element } from './dom.js';
import { assign, Field, type Json, showViolations, writeFields } from './field.js';
import { isOptionVariant, suggestedHorizon } from './field-specs.js';
import { clearOutcome, showOutcome } from './job-outcome.js';
import type { SetupPanel } from './setup-panel.js';

const STRATEGIES = ['closed_form', 'asymptotic', 'exact', 'symmetric', 'avellaneda_stoikov', 'inactive'];
const CHOSEN_AT_FIRST = ['closed_form', 'asymptotic', 'symmetric'];
const STATE_WORDS: Partial<Record<Job['state'], string>> = {
  JOB_STATE_QUEUED: 'Queued',
  JOB_STATE_RUNNING: 'Running',
  JOB_STATE_SUCCEEDED: 'Finished',
  JOB_STATE_FAILED: 'Failed',
  JOB_STATE_CANCELLED: 'Cancelled',
};

/** Runs one simulation job at a time, and follows it to its end. */
export class SimulationPanel {
  private readonly boxes = STRATEGIES.map((value) =>
    element('input', { type: 'checkbox', value, checked: CHOSEN_AT_FIRST.includes(value) }),
  );
  private readonly settings = [
    new Field({ path: 'paths', label: 'Paths', initial: 10_000 }),
    new Field({ path: 'steps', label: 'Steps', placeholder: 'automatic' }),
    new Field({ path: 'scheme', label: 'Scheme', initial: 'continuous', choices: ['continuous', 'paper'] }),
    new Field({ path: 'seed', label: 'Seed', placeholder: 'random', isText: true }),
  ];
  /** Only for an open-ended model, since a simulation has to end. */
  private duration: Field | undefined = undefined;
  private jobId: string | undefined = undefined;

  constructor(
    private readonly api: Api,
    private readonly setup: SetupPanel,
  ) {
    byId('strategies').append(...this.boxes.map((box) => element('label', {}, box, box.value)));
    byId('simulation-fields').append(...this.settings.map(({ root }) => root));
    const form = byId('simulation-form');
    form.addEventListener('input', () => this.showCurl());
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.run();
    });
    byId('cancel').addEventListener('click', () => {
      this.api.send(`v1/jobs/${this.jobId}:cancel`, {}).catch((error) => this.showFailure(failureOf(error)));
    });
  }

  /** Follows a change of the model or the state. */
  refresh(): void {
    const { isOpenEnded, preset, variant } = this.setup;
    const initial = isOpenEnded ? suggestedHorizon(preset) : undefined;
    if (initial !== this.duration?.spec.initial) {
      this.duration?.root.remove();
      this.duration = isOpenEnded ? new Field({ path: 'duration', label: 'Horizon', initial }) : undefined;
      if (this.duration) byId('simulation-fields').append(this.duration.root);
    }
    this.boxes[STRATEGIES.indexOf('avellaneda_stoikov')].disabled = isOptionVariant(variant);
    this.showCurl();
  }

  private strategies(): string[] {
    return this.boxes.filter(({ checked, disabled }) => checked && !disabled).map(({ value }) => value);
  }

  private request(): Json {
    // The rules that shape the quotes on this page apply in its simulation too.
    const simulation: Json = {
      venue: this.setup.preset.venue && {},
      ...this.setup.request(),
      strategies: this.strategies(),
    };
    if (this.duration) {
      assign(simulation, 'model.horizon', this.duration.value);
      assign(simulation, 'state.time', 0);
    }
    return { simulation: writeFields(simulation, this.settings) };
  }

  private showCurl(): void {
    byId('job-curl').textContent = this.api.curl('v1/jobs', this.request());
  }

  private async run(): Promise<void> {
    this.showFailure(undefined);
    if (this.strategies().length === 0) {
      byId('strategies-error').textContent = 'Choose at least one.';
      return;
    }
    clearOutcome();
    byId<HTMLButtonElement>('run').disabled = true;
    try {
      let job = await this.api.json<Job>('v1/jobs', this.request());
      this.showProgress(job);
      for await (job of this.api.watch(job.id)) this.showProgress(job);
      if (job.state === 'JOB_STATE_SUCCEEDED') await showOutcome(this.api, job);
      else if (job.state === 'JOB_STATE_FAILED') this.showFailure(job.error);
      else if (job.state !== 'JOB_STATE_CANCELLED') throw new Error(`the watch of ${job.id} ended early`);
    } catch (error) {
      this.showProgress(undefined);
      this.showFailure(failureOf(error));
    } finally {
      byId<HTMLButtonElement>('run').disabled = false;
    }
  }

  private showProgress(job: Job | undefined): void {
    const isUnderWay = job !== undefined && job.endTime === undefined;
    const percent = job?.state === 'JOB_STATE_RUNNING' ? `, ${Math.floor(100 * job.progress)}%` : '';
    this.jobId = job?.id;
    byId('cancel').hidden = !isUnderWay;
    Object.assign(byId('progress'), { hidden: !isUnderWay, value: job?.progress ?? 0 });
    byId('job-status').textContent = job ? `${STATE_WORDS[job.state]}${percent} · ${job.id}` : '';
  }

  private showFailure(failure: Failure | undefined): void {
    const violations = (failure?.fieldViolations ?? []).map(({ field, description }) => {
      const path = field.replace(/^simulation\./, '');
      return { field: this.duration && path === 'model.horizon' ? 'duration' : path, description };
    });
    showViolations([...this.setup.fields, ...this.settings, ...(this.duration ? [this.duration] : [])], violations);
    byId('strategies-error').textContent =
      violations.find(({ field }) => field.startsWith('strategies'))?.description ?? '';
    byId('job-error').textContent = failure?.message ?? '';
  }
}
