// npm run docs [-- --check]. Writes the reference pages that follow from the contract, the commands and the settings.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadCommands } from '../dist/cli/commands/index.js';
import { messageNamed, RPCS } from '../dist/contract/descriptors.js';
import { flagOf, SETTINGS, variableOf } from '../dist/runtime/settings.js';

const code = (text) => `\`${text}\``;
const link = (name) => `[${name}](#${name.toLowerCase()})`;
const page = (title, ...blocks) =>
  `${[`# ${title}`, '<!-- Written by `npm run docs`. -->', ...blocks.flat()].join('\n\n')}\n`;

function table(head, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n');
}

/** The defaults that differ from one machine to the next. */
const BY_MACHINE = {
  threads: 'the usable cores less one, and at least 1',
  solverCacheMb: '`512`, or less in a small container',
};

function settingsPage() {
  const rows = Object.entries(SETTINGS).map(([name, { description, fallback }]) => [
    code(variableOf(name)),
    code(flagOf(name)),
    BY_MACHINE[name] ?? (fallback === undefined ? '' : code(fallback)),
    description,
  ]);
  return page(
    'Settings',
    'Every setting of `volquote serve` and `volquote worker`. [Operations](operations.md) says how they work together.',
    '```sh\nVOLQUOTE_PRESETS=presets.yaml volquote serve --http-port 9000\n```',
    'A flag wins over its variable, and an empty variable counts as absent. A bad value stops the start, and is named.',
    table(['Variable', 'Flag', 'Default', 'Meaning'], rows),
  );
}

async function commandsPage() {
  const commands = await loadCommands();
  const settingFlags = new Set(Object.keys(SETTINGS).map(flagOf));
  const textOf = ({ flags, description, defaultValue }) =>
    JSON.stringify([code(flags), description + (defaultValue === undefined ? '' : ` (default ${defaultValue})`)]);
  const users = new Map();
  for (const command of commands) {
    for (const option of command.options.filter(({ long, hidden }) => !settingFlags.has(long) && !hidden)) {
      users.set(textOf(option), [...(users.get(textOf(option)) ?? []), command.name()]);
    }
  }
  const flags = [...users]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([text, names]) => JSON.parse(text).toSpliced(1, 0, names.join(', ')));
  const summary = commands.map((command) => {
    const settings = command.options.filter(({ long }) => settingFlags.has(long)).map(({ long }) => code(long));
    return [
      code(`${command.name()} ${command.usage().replace('[options]', '')}`.replace(/\s+/g, ' ').trim()),
      command.description(),
      settings.length > 6 ? 'see its `--help`' : settings.join(', '),
    ];
  });
  return page(
    'Commands',
    'Every command and flag. `volquote COMMAND --help` prints those of one command.',
    '```sh\nvolquote quote --preset paper --mid-price 100 --variance 4 --inventory 3 --time 0 --tick-size 0.01\n```',
    table(['Command', 'What it does', '[Settings](settings.md)'], summary),
    '## Flags',
    table(['Flag', 'Commands', 'Meaning'], flags),
  );
}

const BOUNDS = {
  required: () => 'required',
  gt: (x) => `> ${x}`,
  gte: (x) => `≥ ${x}`,
  lt: (x) => `< ${x}`,
  lte: (x) => `≤ ${x}`,
  maxLength: (x) => `≤ ${x} characters`,
  minItems: (x) => `≥ ${x} items`,
  maxItems: (x) => `≤ ${x} items`,
};

function fieldsPage() {
  const types = new Map();
  const linkTo = (type) => {
    if (type.typeName === 'google.protobuf.Timestamp') return 'time';
    types.set(type.name, type);
    return link(type.name);
  };
  const calls = RPCS.map(({ name, route, input, output, comment }) => [
    code(name),
    route === undefined ? '' : code(`${route.method} ${route.path}`),
    `${linkTo(input)} → ${linkTo(output)}`,
    comment,
  ]);
  linkTo(messageNamed('ErrorResponse'));
  const fieldRow = (field) => {
    const type = field.scalar?.toLowerCase() ?? linkTo(field.message ?? field.enum);
    const bounds = Object.entries(field.rules).flatMap(([rule, value]) => BOUNDS[rule]?.(value) ?? []);
    return [
      code(field.jsonName),
      [field.fieldKind === 'list' ? `list of ${type}` : type, ...bounds].join(', '),
      field.comment,
    ];
  };
  const sections = [];
  // A map's iterator also visits the types that are met on the way.
  for (const { name, comment, fields, values } of types.values()) {
    sections.push(`## ${name}`, comment);
    if (values !== undefined)
      sections.push(values.flatMap((value) => (value.number === 0 ? [] : code(value.name))).join(', '));
    else if (fields.length > 0) sections.push(table(['Field', 'Type', 'Meaning'], fields.map(fieldRow)));
  }
  return page(
    'Calls and fields',
    'Every call and field of the contract in `proto/`, by its JSON name. [The API](api.md) shows them in use.',
    table(['Call', 'HTTP', 'Messages', 'What it does'], calls),
    sections,
  );
}

const pages = { settings: settingsPage(), commands: await commandsPage(), fields: fieldsPage() };
for (const [name, text] of Object.entries(pages)) {
  const file = new URL(`../docs/reference/${name}.md`, import.meta.url);
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (readFileSync(file, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`docs/reference/${name}.md is out of date: run \`npm run docs\``);
    process.exitCode = 1;
  }
}
