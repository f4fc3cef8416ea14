export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found as Element;
}

/** The one way that the page builds elements. A string child is always text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** The first cell of each row heads it. */
export function table(columns: readonly string[], rows: readonly (Node | string)[][]): HTMLTableElement {
  const body = rows.map(([head, ...cells]) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, head),
      ...cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : element('td', {}, cell))),
    ),
  );
  const heads = columns.map((name) => element('th', { scope: 'col' }, name));
  return element('table', {}, element('thead', {}, element('tr', {}, ...heads)), element('tbody', {}, ...body));
}

/** `closed_form` from `METHOD_CLOSED_FORM`: the API takes either. */
export function shortName(name: string): string {
  return name.slice(name.indexOf('_') + 1).toLowerCase();
}
