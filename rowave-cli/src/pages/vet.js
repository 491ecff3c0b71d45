// Shows one candidate at a time, in the table's order, and keeps the reader's marks.
(() => {
  const body = document.querySelector(".sortable tbody");
  if (!body) return;
  const byId = (id) => document.getElementById(id);
  const [MARK, CLASS, PHASE] = [2, 3, 4];
  const link = (row) => row.querySelector("a");
  const id = (row) => JSON.parse(link(row).dataset.id);
  const figure = (row) => byId(link(row).hash.slice(1));
  const listed = () => [...body.rows].filter((row) => !row.hidden);
  const marked = () => [...body.rows].filter((row) => row.cells[MARK].textContent);
  let current = null;

  // Marks outlive a reload, where the browser lets a file keep anything.
  const key = `rowave marks ${location.pathname}`;
  const withStorage = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  };
  const earlier = new Map(withStorage((storage) => JSON.parse(storage.getItem(key))) ?? []);

  function show(row) {
    for (const other of [current, row]) {
      other?.classList.toggle("current", other === row);
      if (other) figure(other)?.classList.toggle("current", other === row);
    }
    current = row;
    const rows = listed();
    const mark = row?.cells[MARK].textContent;
    const place = row ? `${rows.indexOf(row) + 1} of ${rows.length}${mark ? `, marked ${mark}` : ""}` : "none match";
    byId("status").textContent = `${place}; ${marked().length} marked in all`;
    // Only the table scrolls, so the picture stays where it is.
    if (row) body.closest(".scroll").scrollTop = row.offsetTop - 3 * row.offsetHeight;
  }

  function step(by) {
    const rows = listed();
    show(rows[Math.min(Math.max(rows.indexOf(current) + by, 0), rows.length - 1)]);
  }

  function mark(word) {
    if (!current) return;
    current.cells[MARK].textContent = word;
    const marks = marked().map((row) => [id(row), row.cells[MARK].textContent]);
    withStorage((storage) => storage.setItem(key, JSON.stringify(marks)));
    step(word ? 1 : 0);
  }

  function filter() {
    const differs = (row, cell, name) => !["", row.cells[cell].textContent].includes(byId(name).value);
    for (const row of body.rows) row.hidden = differs(row, CLASS, "class") || differs(row, PHASE, "phase");
    show(listed()[0]);
  }

  function save() {
    const line = (row) => `"${id(row).replaceAll('"', '""')}",${row.cells[MARK].textContent}\n`;
    const file = new Blob(["id,label\n", ...marked().map(line)], { type: "text/csv" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "labels.csv" }).click();
  }

  const actions = { next: () => step(1), previous: () => step(-1), yes: () => mark("yes"), no: () => mark("no"), save };
  for (const [name, action] of Object.entries(actions)) byId(name).addEventListener("click", action);
  const keys = { ArrowRight: actions.next, j: actions.next, ArrowLeft: actions.previous, k: actions.previous };
  Object.assign(keys, { y: actions.yes, n: actions.no, u: () => mark("") });
  document.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  for (const name of ["class", "phase"]) byId(name).addEventListener("change", filter);
  body.addEventListener("sorted", () => show(listed()[0]));
  body.addEventListener("click", (event) => {
    event.preventDefault();
    show(event.target.closest("tr"));
  });

  for (const row of body.rows) row.cells[MARK].textContent = earlier.get(id(row)) ?? "";
  filter();
})();
